// The messages of vipview/app/visitor.py and route.py.

interface Edit {
  kind: string;
  value?: any;
  [argument: string]: unknown;
}

interface NumberedEdit extends Edit {
  number: number;
  /** The key of the field that made it. */
  field?: string;
}

/** Names the state that something was drawn for. A later drawing has a higher `tick`. */
interface Stamp {
  token: string;
  serial: number;
  applied: number;
  tick: number;
  key?: string;
}

interface Snapshot {
  number: number;
  applied: number;
  entry: string;
  address: string;
  index: string;
  pieces: Record<string, string>;
  device?: string | null;
}

interface Receipt {
  stamp: Stamp;
  stage?: "waiting" | "begun" | "drawn";
  work?: Snapshot;
  file?: { number: number; name: string; base64: string } | null;
  pictures?: Record<string, object>;
  words?: Record<string, string>;
  unchanged?: string[];
  is_news?: boolean;
}

interface Window {
  vipStream?: import("./stream.js").Stream;
  vipReady?: PromiseWithResolvers<(component: any) => unknown>;
}
