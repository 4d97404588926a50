/** Numbers distinct keys from 0, calling `onNew` the first time each is seen. */
export function numbering<Key>(): (key: Key, onNew?: () => void) => number {
  const numbers = new Map<Key, number>();
  return (key, onNew) => {
    const number = numbers.get(key) ?? numbers.size;
    if (number === numbers.size) onNew?.();
    numbers.set(key, number);
    return number;
  };
}
