/* Draws plots as SVG. */
#include <math.h>
#include <string.h>

#include "base/decoder.h"
#include "base/file.h"
#include "plot/axis.h"
#include "plot/plot.h"

enum {
    FRAME_WIDTH = 440,
    FRAME_HEIGHT = 310,
    LEFT = 92,
    TOP = 38,
    RIGHT = 24,
    BOTTOM = 52,
    BAR_WIDTH = 110,
    LEGEND_LINE = 18,
    CHARACTER_WIDTH = 7
};

/* Okabe and Ito's colours, which readers with colour blindness can tell apart. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const char *const DASHES[] = {"none", "7 3", "2 3", "9 3 2 3"};
static const char *const MARKS[] = {"m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "m-3.5-3.5h7v7h-7z",
                                    "m0-4.5l4.5 8h-9z", "m0-5l5 5-5 5-5-5z", "m-4-4l8 8m0-8l-8 8"};

typedef struct {
    text *out;
    const birk_plot *plot;
    plot_axis x, y;
} panel;

static const char *escaped(arena *memory, const char *string) {
    text safe = text_create(memory);
    for (const char *at = decode_all(memory, "a plot's text", string, strlen(string)).data; *at;) {
        uint32_t point = utf8_next(&at);
        if (point < ' ' || point == 0xfffe || point == 0xffff) point = ' ';
        text_printf(&safe, point > '~' || strchr("<>&\"'", (int)point) ? "&#%u;" : "%c", point);
    }
    return safe.data;
}

static void draw_text(text *out, double x, double y, const char *attributes, const char *markup) {
    text_printf(out, "<text transform=\"translate(%.1f %.1f)%s>%s</text>\n", x, y, attributes,
                markup);
}

#define CENTRED "\" text-anchor=\"middle\""
#define UPRIGHT " rotate(-90)" CENTRED

static void open_series(text *out, const series *s, int depth) {
    const char *colour = s->style == SERIES_GUIDE ? "#777" : COLOURS[s->colour % COUNT(COLOURS)];
    if (s->style == SERIES_BAND || s->style == SERIES_BOXES)
        text_printf(out, "<path fill=\"%s\" fill-opacity=\"%.2f\" d=\"", colour,
                    s->style == SERIES_BOXES ? 0.4 : 1 - pow(0.8, depth));
    else
        text_printf(out,
                    "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" "
                    "stroke-linejoin=\"round\" stroke-dasharray=\"%s\" d=\"",
                    colour, s->style == SERIES_GUIDE ? "1" : "1.6",
                    DASHES[s->style == SERIES_GUIDE ? 1 + s->colour % 3
                                                    : s->colour / COUNT(COLOURS) % COUNT(DASHES)]);
}

static void draw_mark(text *out, const series *s, double x, double y) {
    text_printf(out,
                "<path fill=\"none\" stroke=\"%s\" stroke-width=\"1.3\" d=\"M%.1f %.1f%s\"/>\n",
                COLOURS[s->colour % COUNT(COLOURS)], x, y, MARKS[s->colour % COUNT(MARKS)]);
}

/* Returns whether the point could be drawn. */
static bool path_to(const panel *p, bool joined, double x, double y) {
    x = axis_place(&p->x, x);
    y = axis_place(&p->y, y);
    if (!(fabs(x) + fabs(y) < 1e7)) return false;
    text_printf(p->out, "%c%.2f %.2f", joined ? 'L' : 'M', x, y);
    return true;
}

static void trace_boxes(const panel *p, const series *s) {
    for (size_t k = 0; k + 1 < s->count; k += 2)
        for (size_t corner = 0; corner < 4; corner++)
            path_to(p, corner > 0, s->x[k + (corner == 1 || corner == 2)], s->y[k + corner / 2]);
}

static void draw_series(const panel *p, const series *s) {
    bool joined = false;
    open_series(p->out, s, 1);
    if (s->style == SERIES_BOXES) trace_boxes(p, s);
    for (size_t k = 0; k < s->count && s->style != SERIES_BOXES; k++)
        joined = path_to(p, joined, s->x[k], s->y[k]) || (joined && s->upper);
    for (size_t k = s->upper ? s->count : 0; k > 0; k--)
        joined |= path_to(p, joined, s->x[k - 1], s->upper[k - 1]);
    text_add(p->out, "\"/>\n");
    for (size_t k = 0; k < s->count && s->style == SERIES_MARKED; k++) {
        double x = axis_place(&p->x, s->x[k]), y = axis_place(&p->y, s->y[k]);
        if (isfinite(x + y)) draw_mark(p->out, s, x, y);
    }
}

/* From dark violet through teal to yellow, rising in lightness. Grey has no value. */
static void draw_cell(text *out, double x, double y, double width, double height, double level) {
    static const double STOPS[][3] = {
        {60, 10, 90}, {55, 85, 140}, {35, 145, 140}, {100, 200, 95}, {250, 230, 40}};
    double place = fmin(fmax(level, 0), 1) * (COUNT(STOPS) - 1);
    int stop = (int)fmin(place, COUNT(STOPS) - 2);
    text_printf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"#", x, y,
                width + 0.2, height + 0.2);
    for (int k = 0; k < 3; k++)
        text_printf(out, "%02x",
                    isfinite(level)
                        ? (unsigned)(STOPS[stop][k] +
                                     (place - stop) * (STOPS[stop + 1][k] - STOPS[stop][k]))
                        : 200U);
    text_add(out, "\"/>\n");
}

static void draw_heat(const panel *p) {
    enum { BAR_STEPS = 62, BAR_LEFT = FRAME_WIDTH + 12, BAR_THICKNESS = 14 };
    const heat_map *h = &p->plot->heat;
    plot_axis level = axis_create(h->logarithmic, 0, 1);
    axis_include(&level, h->values, (size_t)h->rows * (size_t)h->columns);
    axis_pad(&level, 0);
    text_add(p->out, "<g shape-rendering=\"crispEdges\">\n");
    for (int k = 0; k < h->rows * h->columns; k++) {
        if (!h->sampled[k]) continue;
        const double *xs = &h->x_edges[k % h->columns], *ys = &h->y_edges[k / h->columns];
        double left = axis_place(&p->x, xs[0]), top = axis_place(&p->y, ys[1]);
        draw_cell(p->out, left, top, axis_place(&p->x, xs[1]) - left,
                  axis_place(&p->y, ys[0]) - top, axis_place(&level, h->values[k]));
    }
    for (int k = 0; k < BAR_STEPS; k++)
        draw_cell(p->out, BAR_LEFT, p->y.from * k / BAR_STEPS, BAR_THICKNESS, p->y.from / BAR_STEPS,
                  1 - (k + 0.5) / BAR_STEPS);
    text_add(p->out, "</g>\n");
    tick_list ticks = axis_ticks(p->out->memory, &level);
    size_t widest = 0;
    FOR_EACH (t, ticks) {
        if (!t->label) continue;
        draw_text(p->out, BAR_LEFT + BAR_THICKNESS + 4, p->y.from * (1 - t->place) + 4, "\"",
                  t->label);
        const size_t width = strchr(t->label, '<') ? strlen("10-10") : strlen(t->label);
        widest = width > widest ? width : widest;
    }
    draw_text(p->out,
              fmin(BAR_LEFT + BAR_THICKNESS + 22 + CHARACTER_WIDTH * (double)widest,
                   FRAME_WIDTH + BAR_WIDTH + 4),
              p->y.from / 2, UPRIGHT, escaped(p->out->memory, h->label));
}

static void draw_ticks(const panel *p, bool across) {
    tick_list ticks = across && p->plot->x_ticks.count
                          ? axis_ticks_at(p->out->memory, &p->x, p->plot->x_ticks)
                          : axis_ticks(p->out->memory, across ? &p->x : &p->y);
    FOR_EACH (t, ticks) {
        if (across)
            text_printf(p->out, "<path stroke=\"#000\" d=\"M%.1f %.0fv%d\"/>", t->place, p->y.from,
                        t->label ? 5 : 2);
        else
            text_printf(p->out, "<path stroke=\"#000\" d=\"M0 %.1fh%d\"/>", t->place,
                        t->label ? -5 : -2);
        if (!t->label) continue;
        text_printf(p->out,
                    across ? "<path stroke=\"#e4e4e4\" d=\"M%.1f 0v%.0f\"/>"
                           : "<path stroke=\"#e4e4e4\" d=\"M0 %.1fh%.0f\"/>",
                    t->place, across ? p->y.from : p->x.to);
        draw_text(p->out, across ? t->place : -8, across ? p->y.from + 20 : t->place + 4,
                  across ? CENTRED : "\" text-anchor=\"end\"", t->label);
    }
}

static int frame_height(const birk_plot *plot) { return plot->window ? FRAME_WIDTH : FRAME_HEIGHT; }

static void include_loose(plot_axis *a, const birk_plot *plot) {
    const double margin = 0.25 * (a->high - a->low), low = a->low - margin, high = a->high + margin;
    FOR_EACH (s, plot->series) {
        if (!s->is_loose) continue;
        axis_include(a, s->y, s->count);
        axis_include(a, s->upper, s->count);
    }
    if (margin > 0) a->low = fmax(a->low, low);
    if (margin > 0) a->high = fmin(a->high, high);
}

/* Guide lines are cut to fit the data. */
static panel fit_panel(text *out, const birk_plot *plot) {
    panel p = {out, plot, axis_create(plot->scales & BIRK_LOG_X, 0, FRAME_WIDTH),
               axis_create(plot->scales & BIRK_LOG_Y, frame_height(plot), 0)};
    const bool fitted = !plot->window && !plot->heat.values;
    axis_include(&p.x, plot->window ? plot->window : plot->heat.x_edges,
                 plot->window ? 2 : (size_t)plot->heat.columns + 1);
    axis_include(&p.y, plot->window ? plot->window + 2 : plot->heat.y_edges,
                 plot->window ? 2 : (size_t)plot->heat.rows + 1);
    for (int k = 0; fitted && k < plot->series.count; k++) {
        const series *s = &plot->series.items[k];
        if (s->style == SERIES_GUIDE) continue;
        axis_include(&p.x, s->x, s->count);
        if (s->is_loose) continue;
        axis_include(&p.y, s->y, s->count);
        axis_include(&p.y, s->upper, s->count);
    }
    include_loose(&p.y, plot);
    axis_pad(&p.x, fitted ? 0.03 : 0);
    axis_pad(&p.y, fitted ? 0.05 : 0);
    return p;
}

static void draw_panel(text *out, const birk_plot *plot) {
    const panel p = fit_panel(out, plot);
    const int height = frame_height(plot);
    draw_ticks(&p, true);
    draw_ticks(&p, false);
    if (plot->heat.values) draw_heat(&p);
    text_add(out, "<g clip-path=\"url(#frame)\">\n");
    for (int k = 0; k < plot->series.count; k++) draw_series(&p, &plot->series.items[k]);
    text_printf(out, "</g>\n<rect width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#000\"/>\n",
                FRAME_WIDTH, height);
    draw_text(out, FRAME_WIDTH / 2.0, -14, CENTRED " font-size=\"14\"",
              escaped(out->memory, plot->title));
    draw_text(out, FRAME_WIDTH / 2.0, height + 40, CENTRED, escaped(out->memory, plot->x_label));
    draw_text(out, 18 - LEFT, height / 2.0, UPRIGHT, escaped(out->memory, plot->y_label));
}

/* Draws from the origin, and gives the size. Bands lie on each other, so each looks darker. */
static void draw_legend(text *out, const birk_plot *plot, int *width, int *height) {
    for (int k = 0, bands = 0; k < plot->series.count; k++) {
        const series *s = &plot->series.items[k];
        if (!s->label) continue;
        const int y = *height + LEGEND_LINE / 2,
                  needs = 44 + CHARACTER_WIDTH * (int)strlen(s->label);
        bands += s->style == SERIES_BAND;
        open_series(out, s, bands);
        text_printf(out,
                    s->style == SERIES_BAND || s->style == SERIES_BOXES
                        ? "M0 %dm0-5h26v10h-26z\"/>\n"
                        : "M0 %dh26\"/>\n",
                    y);
        if (s->style == SERIES_MARKED) draw_mark(out, s, 13, y);
        draw_text(out, 32, y + 4, "\"", escaped(out->memory, s->label));
        *width = needs > *width ? needs : *width;
        *height += LEGEND_LINE;
    }
}

static const birk_plot *fullest(birk_plot *const *panels, int count) {
    const birk_plot *found = panels[0];
    for (int k = 1; k < count; k++)
        found = panels[k]->series.count > found->series.count ? panels[k] : found;
    return found;
}

void plots_save(arena *memory, birk_plot *const *panels, int count, const char *path) {
    plot_check_path(memory, path);
    const int across = count > 1 ? 2 : 1,
              width = LEFT + FRAME_WIDTH + RIGHT + (panels[0]->heat.values ? BAR_WIDTH : 0),
              height = TOP + frame_height(panels[0]) + BOTTOM;
    int legend_width = 0, legend_height = 0;
    text body = text_create(memory), page = text_create(memory);
    for (int k = 0; k < count; k++) {
        text_printf(&body, "<g transform=\"translate(%d %d)\">\n", k % across * width + LEFT,
                    k / across * height + TOP);
        draw_panel(&body, panels[k]);
        text_add(&body, "</g>\n");
    }
    text_printf(&body, "<g transform=\"translate(%d %d)\">\n", across * width - 8, TOP);
    draw_legend(&body, fullest(panels, count), &legend_width, &legend_height);
    const int down = (count + across - 1) / across;
    const int page_width = across * width + legend_width,
              page_height = (int)fmax(down * height, 2 * TOP + legend_height);
    text_printf(&page,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 "
                "0 %d %d\" font-family=\"sans-serif\" font-size=\"12\">\n",
                page_width, page_height, page_width, page_height);
    text_printf(&page,
                "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n<clipPath "
                "id=\"frame\"><rect width=\"%d\" height=\"%d\"/></clipPath>\n%s</g>\n</svg>\n",
                FRAME_WIDTH, frame_height(panels[0]), body.data);
    file_save(memory, path, page.data, page.length);
}

birk_code birk_plot_save(const birk_plot *plot, const char *path) {
    TRY(here);
    plots_save(scope_memory(&here), (birk_plot *[]){(birk_plot *)plot}, 1, path);
    return scope_leave(&here);
}
