import { CLOSE_LIST, CLOSE_OBJECT, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE } from './json-scanner.js';
import { type Field, MessageWriter } from './message-writer.js';
import type { Token } from './token.js';

/** Writes OTLP's JSON. Each value is followed by a comma, which a closing bracket replaces. */
export class JsonWriter extends MessageWriter {
  finish(): Buffer {
    return Buffer.concat([Buffer.from('{'), this.bytes.subarray(0, this.length - 1), Buffer.from('}')]);
  }

  open(field: Field): number {
    this.copy(field.key);
    return this.openItem();
  }

  openItem(): number {
    this.bytes[this.length++] = OPEN_OBJECT;
    return this.length;
  }

  close(): void {
    this.closeWith(CLOSE_OBJECT);
  }

  openList(field: Field): void {
    this.copy(field.key);
    this.bytes[this.length++] = OPEN_LIST;
  }

  closeList(): void {
    this.closeWith(CLOSE_LIST);
  }

  string(field: Field, text: Token): void {
    this.copy(field.key);
    this.bytes[this.length++] = QUOTE;
    this.copy(text);
    this.bytes[this.length++] = QUOTE;
    this.bytes[this.length++] = COMMA;
  }

  boolean(field: Field, value: boolean): void {
    this.literal(field, value ? 'true' : 'false');
  }

  /** Past 2^53, a number's shortest text is not its value, and may not fit an int64 though the value does. */
  integer(field: Field, value: number): void {
    this.literal(field, Number.isSafeInteger(value) ? String(value) : `"${BigInt(value)}"`);
  }

  double(field: Field, _value: number, text: Token): void {
    this.copy(field.key);
    this.copy(text);
    this.bytes[this.length++] = COMMA;
  }

  fixed32(field: Field, value: number): void {
    this.integer(field, value);
  }

  fixed64(field: Field, value: bigint): void {
    this.literal(field, `"${value}"`);
  }

  id(field: Field, digits: Token): void {
    this.string(field, digits);
  }

  private literal(field: Field, ascii: string): void {
    this.copy(field.key);
    for (let index = 0; index < ascii.length; index++) this.bytes[this.length++] = ascii.charCodeAt(index);
    this.bytes[this.length++] = COMMA;
  }

  private closeWith(bracket: number): void {
    if (this.bytes[this.length - 1] === COMMA) this.length--;
    this.bytes[this.length++] = bracket;
    this.bytes[this.length++] = COMMA;
  }
}
