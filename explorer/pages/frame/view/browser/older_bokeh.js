// Panel's components ask a view for `children_views`, which Bokeh has only from 3.9. Colab has 3.8.
Bokeh.require("core/view").View.prototype.children_views ??= function () {
  return [...this.children()]
}
