// A figure's data are on Bokeh's overlay canvas, so that a change of data does not redraw the axes.
// Bokeh does not clip that canvas to the frame unless a renderer's view asks for it.
const view = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
if (!Object.hasOwn(view, "needs_clip")) {
  Object.defineProperty(view, "needs_clip", {get() { return this.model.tags.includes("clipped") }})
  for (const drawn of Bokeh.index.all_views()) drawn.request_repaint?.()
}
