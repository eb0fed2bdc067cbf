// What can be dragged, as vipview/player/handles.py describes it.

interface HandleSpec {
  name: string;
  kind: "start" | "probe" | "centre" | "wall" | "corner" | "node";
  label: string;
  /** In all the problem's variables: one point, or the two ends of a wall. */
  points: number[][];
}

/** One position of the hand. `grabbed` and `point` are in all the problem's variables. */
interface DragMove {
  name: string;
  gesture: number;
  grabbed: number[];
  point: number[];
  held: boolean;
  extent: number[][];
  onDrawing: boolean;
  span: number[][];
}

interface HandleFrame {
  width: number;
  height: number;
  ranges: number[][];
  x(u: number): number;
  y(v: number): number;
}

interface HandleLayer {
  layer: HTMLElement;
  nodes: Map<string, HTMLElement>;
  /** The mapping that the layer was last fitted to. */
  frame?: HandleFrame;
}

interface HandlePane {
  node: HTMLElement;
  mode: string;
  picture: StagePicture & { origin: number[]; directions: number[][] };
  view: {
    canvas: HTMLElement;
    frame?: HandleFrame;
    hover(event: PointerEvent): void;
    tap(event: PointerEvent): void;
  } | null;
  hover(pointer: null): void;
}

interface HandlePlayer {
  node: HTMLElement;
  panes: HandlePane[];
  playing: boolean;
  options: { editable?: boolean; live?: boolean };
  room: { host: HTMLElement; aside: HTMLElement | null };
  memory: { follows: boolean };
  send?: (event: object) => void;
}
