/**
 * For frameworks that report their progress only by assigning to a property. Gives a function that makes an object call
 * `onAssigned` after each assignment to `name`. All objects share one accessor, which keeps their properties fast.
 */
export function assignmentWatcher<Target extends object>(
  name: keyof Target & string,
  onAssigned: (target: Target) => void,
): (target: Target) => void {
  const slot = Symbol(name);
  const accessor: PropertyDescriptor & ThisType<Target & Record<symbol, unknown>> = {
    configurable: true,
    enumerable: true,
    get() {
      return this[slot];
    },
    set(value: unknown) {
      (this as Record<symbol, unknown>)[slot] = value;
      onAssigned(this);
    },
  };
  return (target) => {
    (target as Record<symbol, unknown>)[slot] = target[name];
    Object.defineProperty(target, name, accessor);
  };
}
