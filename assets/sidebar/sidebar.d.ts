// A field or a button, as vipview/app/fields.py describes it.

interface PartSpec {
  type: string;
  key: string;
  label: string;
  edit: Edit;
  help?: string | null;
  is_unlabelled?: boolean;
  opens?: boolean;
  [setting: string]: any;
}

interface Part {
  node: HTMLElement;
  update(spec: PartSpec, stamp: Stamp | null): void;
  destroy?(): void;
}

type PartStream = import("../stream/stream.js").Stream;
