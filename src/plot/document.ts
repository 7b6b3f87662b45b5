// As much of a document as Observable Plot draws on. Node and Web Workers have none, and a whole DOM is large.
const SVG = 'http://www.w3.org/2000/svg';
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escaped(text: string, pattern: RegExp): string {
  return text.replace(pattern, (character) => ENTITIES[character]);
}

/** An SVG element, with the members of the DOM's that Plot and D3 call. */
export class SvgElement {
  readonly localName: string;
  readonly namespaceURI = SVG;
  readonly ownerDocument: object = svgDocument;
  parentNode: SvgElement | null = null;
  private childNodes: (SvgElement | string)[] = [];
  private readonly attributes = new Map<string, string>();

  constructor(localName: string) {
    this.localName = localName;
  }

  get children(): SvgElement[] {
    return this.childNodes.filter((node) => typeof node !== 'string');
  }

  set textContent(text: unknown) {
    this.childNodes = [String(text ?? '')];
  }

  get outerHTML(): string {
    const pairs = Array.from(this.attributes, ([name, value]) => ` ${name}="${escaped(value, /[&<>"]/g)}"`).join('');
    const content = this.childNodes
      .map((node) => (typeof node === 'string' ? escaped(node, /[&<>]/g) : node.outerHTML))
      .join('');
    return content ? `<${this.localName}${pairs}>${content}</${this.localName}>` : `<${this.localName}${pairs} />`;
  }

  getAttribute(name: string): string | null {
    return this.attributes.get(name) ?? null;
  }

  setAttribute(name: string, value: unknown): void {
    this.attributes.set(name, String(value));
  }

  removeAttribute(name: string): void {
    this.attributes.delete(name);
  }

  appendChild<Child extends SvgElement | string>(child: Child): Child {
    return this.insertBefore(child, null);
  }

  insertBefore<Child extends SvgElement | string>(child: Child, next: SvgElement | null): Child {
    if (child instanceof SvgElement) child.parentNode = this;
    this.childNodes.splice(next ? this.childNodes.indexOf(next) : this.childNodes.length, 0, child);
    return child;
  }
}

export const svgDocument = {
  get documentElement(): SvgElement {
    return new SvgElement('svg');
  },
  createElementNS: (_: string, name: string): SvgElement => new SvgElement(name),
  createTextNode: (text: unknown): string => String(text),
};
