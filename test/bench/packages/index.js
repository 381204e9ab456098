// The packages of the package.json beside this file. It is not in test/bench, where it would hide `barograph` itself.
import { createRequire } from 'node:module';

export const importPackage = (name) => import(name);
export const requirePackage = createRequire(import.meta.url);
