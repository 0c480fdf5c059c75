// Repairs to Panel's Plotly model, `cb_obj`, and to its view.

// The Material theme sets margins of 64 pixels, which take half the height.
if (cb_obj.layout.margin?.l) cb_obj.layout = {...cb_obj.layout, margin: {l: 0, r: 0, t: 0, b: 0}}

const view = cb_obj.default_view.prototype
view.unrepaired ??= {resize: view.resize_layout, layout: view._layout_data}

// Panel redraws the scene whenever anything on the page moves: some 60 times while it loads. It also does so after
// the visitor has left the page, when Plotly has discarded the scene.
view.resize_layout = function () {
  const drawn = this.container?._fullLayout
  if (!drawn) return
  if (drawn.width != this.el.clientWidth || drawn.height != this.model.height) view.unrepaired.resize.call(this)
}

// Plotly saves the camera in the first layout that it was given, so `uirevision` loses it after one update.
view._layout_data = function () {
  const layout = view.unrepaired.layout.call(this)
  const scene = this.container?._fullLayout?.scene?._scene
  if (scene && layout.scene) layout.scene.camera = scene.getCamera()
  return layout
}
