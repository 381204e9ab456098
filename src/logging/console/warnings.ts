import { consoleStderrOf, isWarningPrinter } from '../../internal/node-internals.js';

/**
 * Has Node's warnings printed by the present `console.error`, until the result is called. Node itself keeps the method
 * that it finds at the first warning, which may be the one from before the capture.
 */
export function captureWarnings(): () => void {
  const printer = process.listeners('warning').find(isWarningPrinter);
  if (printer === undefined) return () => {};
  const listener = (warning: Error): void => {
    const text = consoleStderrOf(() => printer(warning));
    if (text !== '') console.error(text.replace(/\n$/, ''));
  };
  // Under the same name, a later capture finds it. It is harmless if that one keeps it after this capture has ended.
  Object.defineProperty(listener, 'name', { value: printer.name });
  process.off('warning', printer).prependListener('warning', listener);
  return () => {
    if (process.listeners('warning').includes(listener))
      process.off('warning', listener).prependListener('warning', printer);
  };
}
