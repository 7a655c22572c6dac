// The wheel, the pinch and the drag, alike on every view that shares the stage's zoom.

/** @import {Gestures} from "../base/gestures.js" */
/** @import {Mesh, Pair} from "../model/types.js" */
/** @import {Stage} from "../stage/stage.js" */
import { magnified, shifted } from "../model/look.js";

/**
 * @param {Stage} stage
 * @param {() => Mesh} mesh The one on show.
 * @param {(left: number, top: number) => Pair} pointAt From CSS pixels on the view to the plane.
 * @returns {Gestures}
 */
export function zooming(stage, mesh, pointAt) {
  return {
    zoom: (left, top, ratio) => stage.aim({ zoom: magnified(mesh(), stage.own.zoom, ratio, pointAt(left, top)) }),
    drag: (right, down) => {
      const [from, to] = [pointAt(right, down), pointAt(0, 0)];
      stage.aim({ zoom: shifted(mesh(), stage.own.zoom, to[0] - from[0], to[1] - from[1]) });
    },
  };
}
