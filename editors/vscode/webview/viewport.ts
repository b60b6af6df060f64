// Pan and zoom of one SVG inside its container.

const SMALLEST_SCALE = 0.02;
const LARGEST_SCALE = 8;
const LARGEST_FITTED_SCALE = 1.5;
/** Pixels kept between the marked cell and the edge. */
const MARGIN = 40;

export class Viewport {
  private x = 0;
  private y = 0;
  private scale = 1;
  /** Until the user pans or zooms, every drawing is fitted. */
  private isFitted = true;

  constructor(private readonly container: HTMLElement) {
    new ResizeObserver(() => this.refresh()).observe(container);
  }

  /** Call when the drawing has been replaced. */
  refresh(): void {
    if (this.isFitted) this.fit();
    else this.apply();
  }

  fit(): void {
    const svg = this.container.querySelector("svg");
    if (!svg) return;
    const { width, height } = svg.viewBox.baseVal;
    const { clientWidth, clientHeight } = this.container;
    this.scale = Math.min(clientWidth / width, clientHeight / height, LARGEST_FITTED_SCALE);
    this.x = (clientWidth - width * this.scale) / 2;
    this.y = (clientHeight - height * this.scale) / 2;
    this.isFitted = true;
    this.apply();
  }

  pan(right: number, down: number): void {
    this.x += right;
    this.y += down;
    this.isFitted = false;
    this.apply();
  }

  /** The point at `x`, `y` stays where it is. */
  zoom(
    factor: number,
    x = this.container.clientWidth / 2,
    y = this.container.clientHeight / 2,
  ): void {
    const scale = Math.min(Math.max(this.scale * factor, SMALLEST_SCALE), LARGEST_SCALE);
    const shrinkage = 1 - scale / this.scale;
    this.scale = scale;
    this.pan((x - this.x) * shrinkage, (y - this.y) * shrinkage);
  }

  /** Centres `element` unless it is in view already. */
  reveal(element: Element): void {
    const { x, y, width, height } = element.getBoundingClientRect();
    const { clientWidth, clientHeight } = this.container;
    const isInside = (at: number, size: number): boolean => at > MARGIN && at < size - MARGIN;
    const [middleX, middleY] = [x + width / 2, y + height / 2];
    if (this.isFitted || (isInside(middleX, clientWidth) && isInside(middleY, clientHeight)))
      return;
    this.pan(clientWidth / 2 - middleX, clientHeight / 2 - middleY);
  }

  private apply(): void {
    const transform = `translate(${this.x}px, ${this.y}px) scale(${this.scale})`;
    this.container.querySelector("svg")?.style.setProperty("transform", transform);
  }
}
