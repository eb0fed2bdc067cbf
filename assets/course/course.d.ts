// A recorded lesson, as vipview/course/recording.py writes it.

/** Text, or an element with its attributes and children. */
type ProseNode = string | [string, Record<string, string>, ProseNode[]];

/** What is on the screen after one thing that a student can do. */
interface CourseOutcome {
  panels: { digest: string; run: string }[];
  frame: number | null;
  /** For each slider, the place of its value. */
  places: number[];
  right: boolean | null;
  reason: string;
  hint: ProseNode[];
  answer: ProseNode[];
}

/** A step with one draw of its numbers, at one setting of its sliders. */
interface CourseState {
  text: ProseNode[];
  question: ProseNode[];
  choices: string[];
  asked: CourseOutcome;
  shown: CourseOutcome;
  /** One for each choice, or one for the setting. */
  verdicts?: CourseOutcome[];
  /** The right points or number, as segments, and how far off each coordinate may be. */
  targets?: number[][][];
  near?: number[];
  hint?: ProseNode[];
}

interface CourseStep {
  key: string;
  title: string;
  ask: "" | "point" | "number" | "choice" | "setting";
  sliders: { words: string; values: number[]; own: number }[];
  clock: string;
  live: string;
  draws: CourseState[][];
}

interface CourseLesson {
  title: string;
  idea: string;
  steps: CourseStep[];
  payloads: Record<string, string>;
  palette: object;
  home: string | null;
}
