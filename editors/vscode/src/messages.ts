// What the schematic panel and its page say to each other.

export interface ToPage {
  /** The drawing, if it has changed. */
  svg?: string;
  /** Equal for drawings of the same thing, between which pan and zoom are kept. */
  subject?: string;
  /** Why the drawing is missing or out of date. */
  note: string;
}

export type FromPage = { type: "ready" } | { type: "reveal"; cell: string };
