// The script of the stream's Streamlit component. It also draws every field, and takes the receipts.
import { Stream } from "../stream/stream.js";
import { Button, Checkbox, Switch, Upload } from "./buttons.js";
import { Choice } from "./choice.js";
import { Controls } from "./controls.js";
import { Editing } from "./editing.js";
import { Link } from "./link.js";
import { make } from "./parts.js";
import { Skip, closeMenuOnChoice } from "./reaching.js";
import { Text } from "./text.js";

/** Parts in a column, a row or a folder. Those that stay keep their elements, and so the focus. */
class Group {
  /**
   * @param {PartSpec} spec
   * @param {PartStream} stream
   */
  constructor({ type, label }, stream) {
    this.stream = stream;
    /** @type {Map<string, Part>} */
    this.parts = new Map();
    this.list = make("div", { className: type === "row" ? "vip-part-row" : "vip-part-column" });
    const summary = make("summary", {}, label);
    this.folder = type === "folder" ? make("details", { className: "vip-part-folder" }, summary, this.list) : null;
    this.node = this.folder ?? this.list;
  }

  /**
   * @param {Partial<PartSpec> & { parts?: PartSpec[] }} spec
   * @param {Stamp | null} stamp
   */
  update({ parts = [], is_open: isOpen }, stamp) {
    const wanted = new Map(parts.map((spec) => [`${spec.type} ${spec.key}`, spec]));
    for (const [name, part] of this.parts) {
      if (wanted.has(name)) continue;
      part.destroy?.();
      part.node.remove();
      this.parts.delete(name);
    }
    [...wanted].forEach(([name, spec], place) => {
      const part = this.parts.get(name) ?? new KINDS[spec.type](spec, this.stream);
      this.parts.set(name, part);
      const there = this.list.children[place] ?? null;
      if (there !== part.node) this.list.insertBefore(part.node, there);
      if (part.node.dataset.field !== spec.key) part.node.dataset.field = spec.key;
      part.update(spec, stamp);
    });
    if (this.folder && isOpen) this.folder.open = true;
  }

  destroy() {
    this.update({}, null);
    this.node.remove();
  }
}

/** @type {Record<string, new (spec: PartSpec, stream: PartStream) => Part>} */
const KINDS = {
  column: Group,
  row: Group,
  folder: Group,
  text: Text,
  line: Text,
  choice: Choice,
  switch: Switch,
  checkbox: Checkbox,
  button: Button,
  upload: Upload,
  controls: Controls,
  undo: Editing,
  link: Link,
  skip: Skip,
};

/** @type {WeakMap<HTMLElement, Group>} */
const mounted = new WeakMap();

/**
 * @param {PartStream} stream
 * @param {{ data: Uint8Array, parentElement: HTMLElement }} component
 */
function mountPart(stream, { data, parentElement }) {
  /** @type {{ part: PartSpec, receipt?: Receipt, stamp: Stamp }} */
  const { part, receipt, stamp } = JSON.parse(new TextDecoder().decode(data));
  if (receipt) return stream.fromPage({ ...receipt, stamp });
  const known = mounted.get(parentElement);
  const root = known?.node.parentNode ? known : new Group({ ...part, type: "column" }, stream);
  if (root !== known) parentElement.append(root.node);
  mounted.set(parentElement, root);
  root.update({ parts: [part] }, stamp);
  // Streamlit also calls the cleanup of a mere update that another has overtaken.
  return () => setTimeout(() => parentElement.isConnected || root.destroy());
}

/** @param {{ setStateValue: (name: string, value: unknown) => void }} component */
export default function mountStream({ setStateValue }) {
  if (!window.vipStream) closeMenuOnChoice();
  const stream = (window.vipStream ??= new Stream());
  stream.toStreamlit = (message) => setStateValue("message", message);
  (window.vipReady ??= Promise.withResolvers()).resolve((part) => mountPart(stream, part));
}
