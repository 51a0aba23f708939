/* The machine as boxes: its cores, a row for each level of caches and TLBs, and memory. */
#include "report/html.h"
#include "report/run.h"
#include "support/quantity.h"

enum {
    BOX_WIDTH = 168,
    BOX_HEIGHT = 58,
    COLUMN = 184,
    ROW = 80,
    LINE = 16,
    MARGIN = 9,
};

struct box {
    const char *lines[3]; /* HTML */
    size_t row, column;
    size_t next; /* the index of the box that it leads to, or its own */
    bool is_first;
    double fill; /* the share of its width that a bar takes */
};

struct diagram {
    VECTOR(struct box) boxes; /* the caches, then memory, then the cores */
    size_t *widths;           /* of the rows, in boxes */
    size_t widest;
};

static double setting(struct arena *arena, const struct stored_run *run, const char *cache,
                      const char *name)
{
    return json_number_value(run_member(arena, run->settings, cache, name));
}

static struct box cache_box(struct arena *arena, const struct stored_run *run, size_t index)
{
    const char *name = run->caches.items[index];
    const char *next = json_string_value(run_member(arena, run->settings, name, "next"));
    double entries = setting(arena, run, name, "entries");
    double bytes = setting(arena, run, name, "size");
    double accesses = json_number_value(run_member(arena, run->stats, name, "accesses"));
    double misses = json_number_value(run_member(arena, run->stats, name, "misses"));
    bool is_shared = json_is_true(run_member(arena, run->settings, name, "shared")) &&
                     run_number(run->settings, "cores") > 1;
    const char *size =
        entries > 0
            ? arena_format(arena, "%.0f entries", entries)
            : arena_format(arena, "%s",
                           sl_bytes(bytes >= 0 && bytes < 0x1p64 ? (uint64_t)bytes : 0).text);
    struct box box = {
        .lines = {html_escape(arena, name),
                  arena_format(arena, "%s, %.0f-way%s", size, setting(arena, run, name, "ways"),
                               is_shared ? ", shared" : ""),
                  arena_format(arena, "%s miss", run_miss_rate(arena, run, name))},
        .row = 1,
        .next = entries > 0 ? index : run->caches.count,
        .is_first = run_member(arena, run->settings, name, "serves"),
        .fill = accesses >= misses && misses > 0 ? misses / accesses : 0};
    for (size_t i = 0; next && i < run->caches.count; i++)
        box.next = text_equal(run->caches.items[i], next) ? i : box.next;
    return box;
}

static struct box core_box(struct arena *arena, const struct stored_run *run)
{
    double cores = run_number(run->settings, "cores");
    struct box box = {.lines = {cores > 1 ? arena_format(arena, "%.0f cores", cores) : "core",
                                run_text(arena, json_object_get(run->settings, "isa")), ""},
                      .next = run->caches.count + (run->caches.count != 0)};
    if (json_object_get(run->stats, "branch.mispredicted"))
        box.lines[2] = arena_format(
            arena, "%s: %s wrong", run_text(arena, json_object_get(run->settings, "predictor")),
            run_percent(arena, run_number(run->stats, "branch.mispredicted"),
                        run_number(run->stats, "branch.conditional")));
    return box;
}

static struct diagram lay_out(struct arena *arena, const struct stored_run *run)
{
    struct diagram diagram = {0};
    size_t caches = run->caches.count;
    for (size_t i = 0; i < caches; i++)
        PUSH(arena, diagram.boxes, cache_box(arena, run, i));
    struct box memory = {.lines = {"memory", "", ""}, .row = 1, .next = caches};
    for (size_t i = 0; i < 2 && json_object_get(run->stats, "memory.reads"); i++)
        memory.lines[i + 1] = arena_format(
            arena, "%s %s",
            run_text(arena, json_object_get(run->stats, i ? "memory.writes" : "memory.reads")),
            i ? "writes" : "reads");
    PUSH(arena, diagram.boxes, memory);
    PUSH(arena, diagram.boxes, core_box(arena, run));

    struct box *boxes = diagram.boxes.items;
    for (size_t pass = 0; pass < caches; pass++)
        for (size_t i = 0; i < caches; i++)
            if (boxes[i].next != i && boxes[boxes[i].next].row <= boxes[i].row &&
                boxes[i].row <= caches)
                boxes[boxes[i].next].row = boxes[i].row + 1;
    diagram.widths = arena_allocate(arena, (caches + 2) * sizeof *diagram.widths);
    for (size_t i = 0; i < diagram.boxes.count; i++) {
        boxes[i].column = diagram.widths[boxes[i].row]++;
        diagram.widest = boxes[i].column < diagram.widest ? diagram.widest : boxes[i].column + 1;
    }
    return diagram;
}

static size_t centre_of(const struct diagram *diagram, const struct box *box)
{
    return (diagram->widest - diagram->widths[box->row] + 2 * box->column + 1) * COLUMN / 2;
}

static void add_link(struct text *page, const struct diagram *diagram, const struct box *from,
                     const struct box *to)
{
    text_add(page, "<path class=\"link\" d=\"M%zu %zuV%zuH%zuV%zu\"/>\n", centre_of(diagram, from),
             from->row * ROW + BOX_HEIGHT, to->row * ROW - (ROW - BOX_HEIGHT) / 2,
             centre_of(diagram, to), to->row * ROW);
}

static void add_box(struct text *page, const struct diagram *diagram, const struct box *box)
{
    text_add(page,
             "<g class=\"box\" transform=\"translate(%zu %zu)\"><rect width=\"%d\" height=\"%d\" "
             "rx=\"4\"/><path class=\"s1 mark\" d=\"M0 %dh%.1fv-4H0z\"/>",
             centre_of(diagram, box) - BOX_WIDTH / 2, box->row * ROW, BOX_WIDTH, BOX_HEIGHT,
             BOX_HEIGHT, box->fill * BOX_WIDTH);
    for (size_t i = 0; i < COUNT_OF(box->lines); i++)
        text_add(page, "<text x=\"%d\" y=\"%zu\">%s</text>", MARGIN, (i + 1) * LINE + 1,
                 box->lines[i]);
    text_add(page, "</g>\n");
}

void run_add_diagram(struct text *page, const struct stored_run *run)
{
    struct diagram diagram = lay_out(page->arena, run);
    const struct box *boxes = diagram.boxes.items, *core = &boxes[diagram.boxes.count - 1];
    size_t rows = 0, width = diagram.widest * COLUMN;
    FOR_EACH (box, diagram.boxes)
        rows = box.row > rows ? box.row : rows;
    text_add(
        page,
        "<section><h2>The machine</h2>\n<div class=\"scroll\"><svg class=\"machine\" role=\"img\" "
        "aria-label=\"the machine, with its miss rates\" viewBox=\"0 -1 %zu %zu\" "
        "style=\"max-width:%zupx;min-width:%zupx\">\n",
        width, rows * ROW + BOX_HEIGHT + 2, width * 9 / 8, width * 3 / 4);
    for (const struct box *box = boxes; box <= core; box++) {
        if (box->is_first)
            add_link(page, &diagram, core, box);
        if (&boxes[box->next] != box)
            add_link(page, &diagram, box, &boxes[box->next]);
    }
    for (const struct box *box = boxes; box <= core; box++)
        add_box(page, &diagram, box);
    text_add(page, "</svg></div></section>\n");
}
