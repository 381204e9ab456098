/**
 * Splits a template at the placeholders of `util.format`, each of which takes a value. There is one more text than
 * placeholders, and in the texts `%%` has become `%`.
 */
export function parseTemplate(template: string): { texts: string[]; placeholders: string[] } {
  const texts = [''];
  const placeholders: string[] = [];
  template.split(/(%[sdifjoOc%])/).forEach((piece, index) => {
    if (index % 2 && piece !== '%%') {
      placeholders.push(piece);
      texts.push('');
    } else texts[texts.length - 1] += index % 2 ? '%' : piece;
  });
  return { texts, placeholders };
}
