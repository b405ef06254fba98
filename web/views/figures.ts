// Each picture of a view says which figure it is, so that Export takes what the screen has and does not work it out again.

import type { ReadingPick, Subject } from "../generated/types.js";

export interface ShownFigure {
  subject: Subject;
  /** The case of the reason. */
  way?: number;
  compact?: boolean;
  picked?: number[];
  /** Those that a table is kept to, or those of the cell that the figure is of. */
  readings?: ReadingPick[];
}

/** The attributes of the element that shows the figure. */
export const showing = (figure: ShownFigure) => ({ "data-figure": JSON.stringify(figure) });

const figureOf = (element: Element): ShownFigure => JSON.parse(element.getAttribute("data-figure") ?? "");

/** The figure that the user is looking at. Of several in sight, it is the case that they opened last, or else the first. */
export function figureIn(panel: Element, openedWay: number | undefined): ShownFigure | undefined {
  const { top, bottom } = panel.getBoundingClientRect();
  const isInSight = (element: Element) => {
    const box = element.getBoundingClientRect();
    const middle = box.top + box.height / 2;
    return Math.max(top, 0) <= middle && middle <= Math.min(bottom, innerHeight);
  };
  const all = [...panel.querySelectorAll("[data-figure]")];
  const inSight = all.filter(isInSight);
  const figures = (inSight.length > 0 ? inSight : all).map(figureOf);
  return figures.find(({ way }) => way === openedWay) ?? figures[0];
}
