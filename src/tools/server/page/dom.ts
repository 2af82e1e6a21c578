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

/** Replaces a container's content, and keeps the focus on the control with the same `data-key`. */
export function refill(container: HTMLElement, children: Node[]): void {
  const focused = document.activeElement as HTMLElement;
  const key = container.contains(focused) ? focused.dataset.key : undefined;
  container.replaceChildren(...children);
  if (key === undefined) return;
  const controls = Array.from(container.querySelectorAll<HTMLElement>("[data-key]"));
  controls.find((control) => control.dataset.key === key)?.focus({ preventScroll: true });
}
