// What the typed files know of the player, its panes and the pictures that vipview/stage packs.

type StageBox = { low: number[]; high: number[] };
type StageRanges = number[][];

interface StageLoop {
  goal: string;
  lines: { key: string; text: string }[];
  symbols: Record<string, string>;
}

interface StageFrame {
  title: string;
  text: string;
  evaluations: number;
  lines: string[];
  action: StageBox | null;
}

interface StageChart {
  title: string;
  against: "frame" | "evaluations";
}

interface StagePicture extends StageBox {
  title: string;
  kind: "curve" | "map" | "space" | "parallel" | "drawing";
  drawing: Drawing | null;
  is_beside: boolean;
  equal_scales: boolean;
  frames: StageFrame[];
  charts: StageChart[];
  loop: StageLoop | null;
  modifications: object[];
  raster: object | null;
  terrain: { ramp: { label: string } } | null;
  cut: { terrain: { ramp: { label: string } } } | null;
}

/** Maps the plane to the pixels of a canvas. */
interface StageMapping {
  width: number;
  height: number;
  ranges: StageRanges;
  magnification: number;
  x(u: number): number;
  y(v: number): number;
}

/** One layer's marks on a frame. */
interface StageGroup {
  role: string;
  kind: string;
  items: { points: number[][] }[];
  marks?: { tag: string };
  backdrop?: boolean;
  minor?: boolean;
}

interface StageLook {
  dark: boolean;
  zoom: number;
  ink: string;
  style(role: string): { colour: string };
}

interface StagePane {
  picture: StagePicture;
  terrain: { ramp: { label: string } } | null;
  look: StageLook;
  action: StageBox | null;
  follows: boolean;
  glide: { blend: number };
  mode: string;
  frame: number;
  index: number;
  node: HTMLElement;
  head: HTMLElement;
  notes: { node: HTMLElement };
  stage: HTMLElement;
  player: StagePlayer;
}

interface StagePlayer {
  node: HTMLElement;
  side: HTMLElement;
  caption: HTMLElement;
  grid: HTMLElement;
  others: HTMLElement;
  panes: StagePane[];
  runs: StagePane[];
  main: StagePane | null;
  room: { isStacked: boolean };
  options: { height: number | "window"; large: boolean; live: boolean; hasAnswer?: boolean };
  memory: { presenting: boolean; follows: boolean; enlarged: number | null };
  look?: StageLook;
  playing: boolean;
  build(): void;
  refresh(): void;
  remeasure(hasNewFont?: boolean): void;
  wake(resized?: boolean): void;
  seekFrame(pane: StagePane, frame: number): void;
}
