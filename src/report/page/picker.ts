import { element } from "./dom.js";

/** One of some names, shared by every picker and chart that shows it. */
export class Choice {
  value: string;
  private readonly listeners: (() => void)[] = [];

  constructor(
    readonly label: string,
    readonly names: readonly string[],
  ) {
    this.value = names[0];
  }

  choose(name: string): void {
    if (!this.names.includes(name) || name === this.value) return;
    this.value = name;
    for (const listener of this.listeners) listener();
  }

  step(places: number): void {
    this.choose(this.names.at((this.names.indexOf(this.value) + places) % this.names.length) ?? this.value);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }
}

/** Searching ignores case and accents. */
const searchKey = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

let pickerCount = 0;

export function picker(choice: Choice): HTMLElement {
  const id = `picker-${++pickerCount}`;
  const stepper = (word: string, sign: string, places: number) => {
    const button = element("button", { type: "button", "aria-label": `${word} ${choice.label.toLowerCase()}` }, sign);
    button.onclick = () => choice.step(places);
    return button;
  };
  const label = element("label", { for: id }, choice.label);
  return element(
    "div",
    { class: "picker" },
    label,
    searchBox(choice, id),
    stepper("Previous", "‹", -1),
    stepper("Next", "›", 1),
  );
}

function searchBox(choice: Choice, id: string): HTMLElement {
  const list = element("ul", { id: `${id}-list`, role: "listbox" });
  const placeholder = `Search ${choice.names.length} names`;
  const input = element("input", { id, role: "combobox", "aria-controls": list.id, autocomplete: "off", placeholder });
  let matches: readonly string[] = [];
  let active = 0;

  function show(names: readonly string[], index: number): void {
    [matches, active] = [names, Math.max(0, Math.min(index, names.length - 1))];
    const options = names.map((name, place) => {
      const option = element(
        "li",
        { id: `${id}-${place}`, role: "option", "aria-selected": `${place === active}` },
        name,
      );
      option.onclick = () => take(name);
      return option;
    });
    list.replaceChildren(...(options.length > 0 ? options : [element("li", {}, "No such name")]));
    setOpen(true);
    input.setAttribute("aria-activedescendant", `${id}-${active}`);
    list.scrollTop = (options.at(active)?.offsetTop ?? 0) - list.clientHeight / 2;
  }
  function setOpen(isOpen: boolean): void {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", String(isOpen));
  }
  function open(): void {
    input.select();
    show(choice.names, choice.names.indexOf(choice.value));
  }
  function close(): void {
    input.value = choice.value;
    setOpen(false);
  }
  function take(name: string): void {
    choice.choose(name);
    close();
    input.select();
  }

  input.onfocus = input.onclick = open;
  input.onblur = close;
  input.oninput = () => {
    const typed = searchKey(input.value.trim());
    const found = choice.names.filter((name) => searchKey(name).includes(typed));
    show(found, found.map(searchKey).indexOf(typed));
  };
  input.onkeydown = (event) => {
    if (event.key === "Escape") close();
    else if (event.key === "Enter" && !list.hidden) take(matches[active]);
    else if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    else if (list.hidden) open();
    else show(matches, active + (event.key === "ArrowDown" ? 1 : -1));
    event.preventDefault();
  };
  // A press on the list must not take the focus, or the list would close before the click.
  list.onmousedown = (event) => event.preventDefault();
  choice.onChange(close);
  close();
  return element("div", { class: "search" }, input, list);
}
