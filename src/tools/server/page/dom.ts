type Child = Node | string | false | undefined;

/** Strings become text nodes, so nothing that an event holds can become markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  children: Child | Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of Array.isArray(children) ? children : [children])
    if (child) node.append(child);
  return node;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export const formatCount = (count: number) => count.toLocaleString("en-US");
export const plural = (count: number, noun: string) =>
  `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
export const formatTime = (time: number) => new Date(time).toTimeString().slice(0, 8);

const keyOf = (node: Node) => (node instanceof HTMLElement ? node.dataset.key : undefined);

function update(old: Node, fresh: Node): void {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element))
    return void (old.nodeValue = fresh.nodeValue);
  for (const { name } of Array.from(old.attributes))
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of Array.from(fresh.attributes)) old.setAttribute(name, value);
  refill(old, Array.from(fresh.childNodes));
}

/**
 * Gives a container this content, but keeps each node that is still wanted, and with it the focus,
 * the selection and a click that is under way. A control's `data-key` must determine what it does.
 */
export function refill(container: Element, children: Node[]): void {
  const olds = Array.from(container.childNodes);
  const keyed = new Map(olds.map((node) => [keyOf(node), node]));
  const kept = children.map((fresh, index) => {
    const old = keyOf(fresh) === undefined ? olds[index] : keyed.get(keyOf(fresh));
    if (old?.nodeName !== fresh.nodeName || keyOf(old) !== keyOf(fresh)) return fresh;
    update(old, fresh);
    return old;
  });
  const wanted = new Set(kept);
  for (const node of olds) if (!wanted.has(node)) node.remove();
  kept.forEach((node, index) => {
    if (container.childNodes[index] !== node)
      container.insertBefore(node, container.childNodes[index] ?? null);
  });
}
