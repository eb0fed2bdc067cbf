// A drawing, as vipview/drawing.py describes it. The first axis of every array is the state.

type DrawingArray = Float64Array & { shape: number[] };

interface DrawingWords {
  texts: string[][];
  numbers: DrawingArray | null;
  digits: number;
}

interface DrawingShapes {
  kind: "lines" | "arrows" | "areas" | "points" | "texts" | "sheet";
  style: string;
  label: string;
  points: DrawingArray;
  sizes: DrawingArray | null;
  shades: DrawingArray | null;
  opacity: DrawingArray | null;
  texts: DrawingWords | null;
  side: number[];
  box: string;
  notes: DrawingWords | null;
  keys: string[];
}

interface DrawingTable {
  rows: DrawingWords;
  emphasis: DrawingArray | null;
  lights: string[][];
  title: string;
}

interface DrawingAxis {
  title: string;
  places: number[];
  texts: string[];
}

interface Drawing extends StageBox {
  shapes: DrawingShapes[];
  tables: DrawingTable[];
  axes: DrawingAxis[] | null;
  equal_scales: boolean;
  handles: Record<string, number[]>;
  tools: Record<string, string>;
}

/** A moment on the way from one state to another. */
interface DrawingMoment {
  from: number;
  to: number;
  blend: number;
}

/** One shape at a moment, in pixels. A third coordinate is the nearness to the viewer. */
interface DrawingItem {
  index: number;
  points: number[][];
  size: number | undefined;
  shade: number | undefined;
  opacity: number;
}

interface DrawingGroup {
  shapes: DrawingShapes;
  items: DrawingItem[];
}
