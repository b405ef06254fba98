// Tells a text whose lines must not wrap.

/** Whether the text has the heading of a `.litmus` table, such as `P0 | P1`. A wrapped row would lose its columns. */
export const hasTable = (text: string) => /\bP\d+(:\w+)?[ \t]*\|[ \t]*P\d+(:\w+)?[ \t]*[|;]/.test(text);
