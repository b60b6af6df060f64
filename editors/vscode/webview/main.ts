// The page inside the schematic panel.
import type { FromPage, ToPage } from "../src/messages";
import { Viewport } from "./viewport";

const ZOOM_STEP = 1.3;
const PAN_STEP = 60;
/** A press that moves further than this many pixels is a drag, not a click. */
const CLICK_SLOP = 4;

const host = acquireVsCodeApi();
const canvas = element("canvas");
const viewport = new Viewport(canvas);
let subject: string | undefined;

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

function send(message: FromPage): void {
  host.postMessage(message);
}

function show(svg: string, newSubject: string | undefined): void {
  const parsed = svg ? [new DOMParser().parseFromString(svg, "image/svg+xml").documentElement] : [];
  canvas.replaceChildren(...parsed);
  if (newSubject === subject) viewport.refresh();
  else viewport.fit();
  subject = newSubject;
  const focus = canvas.querySelector(".focus");
  if (focus) viewport.reveal(focus);
}

function onPress(press: PointerEvent): void {
  if (press.button !== 0) return;
  const cell = (press.target as Element).closest("[data-cell]")?.getAttribute("data-cell");
  let last = press;
  let isDrag = false;
  canvas.setPointerCapture(press.pointerId);
  canvas.onpointermove = (move) => {
    isDrag ||= Math.hypot(move.x - press.x, move.y - press.y) > CLICK_SLOP;
    if (!isDrag) return;
    viewport.pan(move.x - last.x, move.y - last.y);
    last = move;
  };
  canvas.onlostpointercapture = () => {
    canvas.onpointermove = null;
    if (cell && !isDrag) send({ type: "reveal", cell });
  };
}

function onWheel(wheel: WheelEvent): void {
  wheel.preventDefault();
  viewport.zoom(Math.exp(-wheel.deltaY / 400), wheel.x, wheel.y);
}

const zoomIn = (): void => viewport.zoom(ZOOM_STEP);
const zoomOut = (): void => viewport.zoom(1 / ZOOM_STEP);
const fit = (): void => viewport.fit();
const keys: Record<string, () => void> = {
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  "0": fit,
  ArrowLeft: () => viewport.pan(PAN_STEP, 0),
  ArrowRight: () => viewport.pan(-PAN_STEP, 0),
  ArrowUp: () => viewport.pan(0, PAN_STEP),
  ArrowDown: () => viewport.pan(0, -PAN_STEP),
};

element("zoom-in").addEventListener("click", zoomIn);
element("zoom-out").addEventListener("click", zoomOut);
element("fit").addEventListener("click", fit);
canvas.addEventListener("pointerdown", onPress);
canvas.addEventListener("wheel", onWheel, { passive: false });
window.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (!ctrlKey && !metaKey) keys[key]?.();
});
window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  element("note").textContent = data.note;
  if (data.svg !== undefined) show(data.svg, data.subject);
});
send({ type: "ready" });
