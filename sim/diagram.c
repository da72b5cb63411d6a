/*
 * Draws a layout. Like components fold into one box. A box's column is the longest way to it from
 * a processor, and it stands level with the boxes that it leads to.
 */
#include "sim/layout.h"

#include "base/bits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROOMY_BOXES = 40, /* past this, components fold by type alone */
    MOST_BOXES = 256, /* past this, by role alone */
    MOST_LINES = 8,
    LINE_SIZE = 48,
    LINE_HEIGHT = 16,
    GAP = 12,
    COLUMN_GAP = 64,
};

enum folding { BY_NAME, BY_TYPE, BY_ROLE };
enum visit { UNSEEN, OPEN, CLOSED, PLACED };

/* The outline and the fill of each role's boxes. */
static const struct style {
    const char *role, *stroke, *fill;
} styles[] = {
    { "processor", "#2f6fde", "#e6eefc" }, { "router", "#64748b", "#eef1f5" },
    { "cache", "#8b5cd6", "#f1eafb" },     { "memory", "#1a9268", "#e2f5ee" },
    { "device", "#c9821a", "#fdf3e1" },
};

struct box {
    json_t *first, *last; /* of its components */
    size_t count;
    const struct style *style;
    char lines[MOST_LINES][LINE_SIZE];
    int line_count, column, y, height;
    enum visit visit;
    bool leads_to[MOST_BOXES];
};

struct diagram {
    json_t *box_of; /* by a component's name */
    size_t count, closed_count;
    struct box boxes[MOST_BOXES];
    struct box *closed[MOST_BOXES]; /* each after all that it leads on to */
    int left[MOST_BOXES + 1], width[MOST_BOXES], free_y[MOST_BOXES]; /* by column */
    int next_y;
};

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static const struct style *style_of(const json_t *component)
{
    const struct style *style = styles;
    while (style < styles + COUNT_OF(styles) - 1 &&
           strcmp(style->role, text_at(component, "role")) != 0)
        style++;
    return style;
}

static bool are_texts(const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!json_is_string(json_array_get(list, i)))
            return false;
    return json_is_array(list);
}

static bool check(json_t *layout, struct tactus_error *error)
{
    json_t *components, *map, *each, *lists[3];
    json_error_t cause;
    const char *text;
    json_int_t size;
    if (json_unpack_ex(layout, &cause, 0, "{soso}", "components", &components, "memory_map", &map))
        return tactus_fail(error, "%s", cause.text);
    if (json_array_size(components) == 0 || !json_is_array(map))
        return tactus_fail(error, "it has no components, or no memory map");
    for (size_t i = 0; (each = json_array_get(components, i)); i++) {
        if (json_unpack_ex(each, &cause, 0, "{ss ss ss so so so}", "name", &text, "type", &text,
                           "role", &text, "details", &lists[0], "targets", &lists[1], "interrupts",
                           &lists[2]))
            return tactus_fail(error, "component %zu: %s", i, cause.text);
        if (!are_texts(lists[0]) || !are_texts(lists[1]) || !are_texts(lists[2]))
            return tactus_fail(error, "component %zu: a list of strings was expected", i);
    }
    for (size_t i = 0; (each = json_array_get(map, i)); i++)
        if (json_unpack_ex(each, &cause, 0, "{ss ss sI ss ss}", "first", &text, "last", &text,
                           "size_bytes", &size, "component", &text, "kind", &text))
            return tactus_fail(error, "window %zu: %s", i, cause.text);
    return true;
}

static bool differ_only_in_numbers(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (isdigit((unsigned char)*a))
            a++;
        while (isdigit((unsigned char)*b))
            b++;
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static bool have_equal(const json_t *a, const json_t *b, const char *key)
{
    return json_equal(json_object_get(a, key), json_object_get(b, key));
}

static bool are_alike(const json_t *a, const json_t *b, enum folding folding)
{
    return style_of(a) == style_of(b) && (folding == BY_ROLE || have_equal(a, b, "type")) &&
           (folding != BY_NAME || (have_equal(a, b, "details") &&
                                   differ_only_in_numbers(text_at(a, "name"), text_at(b, "name"))));
}

static bool fold(struct diagram *diagram, const json_t *components, enum folding folding)
{
    json_t *each;
    diagram->count = 0;
    for (size_t i = 0; (each = json_array_get(components, i)); i++) {
        size_t at = 0;
        while (at < diagram->count && !are_alike(diagram->boxes[at].first, each, folding))
            at++;
        if (at == (folding == BY_NAME ? ROOMY_BOXES : MOST_BOXES))
            return false;
        if (at == diagram->count)
            diagram->boxes[diagram->count++] = (struct box){ each, .style = style_of(each) };
        diagram->boxes[at].last = each;
        diagram->boxes[at].count++;
        json_object_set_new(diagram->box_of, text_at(each, "name"), json_integer((json_int_t)at));
    }
    return true;
}

static struct box *find_box(struct diagram *diagram, const json_t *name)
{
    const json_t *index = json_object_get(diagram->box_of, json_string_value(name));
    return index ? &diagram->boxes[json_integer_value(index)] : NULL;
}

static void connect(struct diagram *diagram, const json_t *components)
{
    const json_t *each, *name;
    for (size_t i = 0; (each = json_array_get(components, i)); i++) {
        struct box *from = find_box(diagram, json_object_get(each, "name")), *to;
        for (size_t k = 0; from && (name = json_array_get(json_object_get(each, "targets"), k));
             k++)
            if ((to = find_box(diagram, name)) && to != from)
                from->leads_to[to - diagram->boxes] = true;
    }
}

/* A long line is cut between characters. */
__attribute__((format(printf, 2, 3))) static void add_line(struct box *box, const char *format, ...)
{
    if (box->line_count == MOST_LINES)
        return;
    char *line = box->lines[box->line_count++];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(line, LINE_SIZE, format, arguments);
    va_end(arguments);
    if (length < LINE_SIZE)
        return;
    for (length = LINE_SIZE - sizeof "…"; length > 0 && (line[length] & 0xc0) == 0x80;)
        length--;
    memcpy(line + length, "…", sizeof "…");
}

static void label(struct diagram *diagram, struct box *box, const json_t *map)
{
    const json_t *first = box->first, *each, *details = json_object_get(first, "details");
    const char *name = text_at(first, "name"), *type = text_at(first, "type");
    if (box->count == 1) {
        add_line(box, "%s", name);
        const json_t *window = NULL;
        for (size_t i = 0; !window && (each = json_array_get(map, i)); i++)
            window = strcmp(text_at(each, "component"), name) == 0 ? each : NULL;
        add_line(box, "%s%s%s", type, window ? " at " : "", window ? text_at(window, "first") : "");
    } else {
        add_line(box, "%s … %s", name, text_at(box->last, "name"));
        add_line(box, "%zu × %s", box->count,
                 have_equal(first, box->last, "type") ? type : box->style->role);
    }
    for (size_t i = 0; have_equal(first, box->last, "details") && i < json_array_size(details); i++)
        add_line(box, "%s", json_string_value(json_array_get(details, i)));
    const json_t *receivers = json_object_get(first, "interrupts");
    const struct box *receiver = find_box(diagram, json_array_get(receivers, 0));
    if (receiver)
        add_line(box, "interrupts %s%s", text_at(receiver->first, "name"),
                 receiver->count > 1 || json_array_size(receivers) > 1 ? " …" : "");
    box->height = box->line_count * LINE_HEIGHT + GAP;
}

/* NOLINTNEXTLINE(misc-no-recursion): it meets each box once */
static void explore(struct diagram *diagram, struct box *box)
{
    if (box->visit != UNSEEN)
        return;
    box->visit = OPEN;
    for (size_t i = 0; i < diagram->count; i++)
        if (box->leads_to[i])
            explore(diagram, &diagram->boxes[i]);
    box->visit = CLOSED;
    diagram->closed[diagram->closed_count++] = box;
}

/* A connection that closes a loop, such as a device's DMA, moves nothing. */
static void choose_columns(struct diagram *diagram)
{
    for (const struct style *style = styles; style < styles + COUNT_OF(styles); style++)
        for (size_t i = 0; i < diagram->count; i++)
            if (diagram->boxes[i].style == style)
                explore(diagram, &diagram->boxes[i]);
    for (size_t i = diagram->count; i-- > 0;) {
        const struct box *from = diagram->closed[i];
        for (size_t k = 0; k < i; k++) {
            struct box *to = diagram->closed[k];
            if (from->leads_to[to - diagram->boxes] && to->column <= from->column)
                to->column = from->column + 1;
        }
    }
}

static int larger(int a, int b)
{
    return a > b ? a : b;
}

static int middle(const struct box *box)
{
    return box->y + box->height / 2;
}

/* NOLINTNEXTLINE(misc-no-recursion): each call is a column further on */
static void place(struct diagram *diagram, struct box *box)
{
    int sum = 0, count = 0;
    for (size_t i = 0; i < diagram->count; i++) {
        struct box *next = &diagram->boxes[i];
        if (!box->leads_to[i] || next->column != box->column + 1)
            continue;
        if (next->visit != PLACED)
            place(diagram, next);
        sum += middle(next), count++;
    }
    box->visit = PLACED;
    box->y = larger(count ? sum / count - box->height / 2 : diagram->next_y,
                    larger(diagram->free_y[box->column], GAP));
    diagram->free_y[box->column] = box->y + box->height + GAP;
    diagram->next_y = larger(diagram->next_y, diagram->free_y[box->column]);
    for (int i = 0; i < box->line_count; i++) /* no font is known, so widths are generous */
        diagram->width[box->column] =
            larger(diagram->width[box->column], (int)strlen(box->lines[i]) * (i ? 7 : 8) + 2 * GAP);
}

static void draw_connection(const struct diagram *diagram, const struct box *from,
                            const struct box *to, FILE *out)
{
    bool back = to->column <= from->column;
    const struct box *left = back ? to : from, *right = back ? from : to;
    int x = diagram->left[left->column] + diagram->width[left->column], bend = COLUMN_GAP / 2;
    int y = middle(left) + back * GAP, end_y = middle(right) + back * GAP;
    int end_x = diagram->left[right->column];
    fprintf(out, "<path d=\"M%d %d", x, y);
    if (right->column > left->column + 1) { /* it passes below the boxes between */
        int lane = right->y + right->height + GAP / 2;
        for (const struct box *each = diagram->boxes; each < diagram->boxes + diagram->count;
             each++)
            if (each->column > left->column && each->column < right->column && each->y <= lane)
                lane = larger(lane, each->y + each->height + GAP / 2);
        int start_x = diagram->left[left->column + 1];
        fprintf(out, "C%d %d %d %d %d %dH%d", x + bend, y, start_x - bend, lane, start_x, lane,
                end_x - COLUMN_GAP);
        x = end_x - COLUMN_GAP, y = lane;
    }
    fprintf(out,
            "C%d %d %d %d %d %d\" fill=\"none\" stroke=\"#7c8aa0\" stroke-width=\"1.4\" %s/>\n",
            x + bend, y, end_x - bend, end_y, end_x, end_y,
            back ? "stroke-dasharray=\"4 3\" marker-start=\"url(#arrow)\""
                 : "marker-end=\"url(#arrow)\"");
}

static void write_text(const char *text, FILE *out)
{
    for (; *text; text++) {
        if (strchr("<>&", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(iscntrl((unsigned char)*text) ? '?' : *text, out);
    }
}

static void draw_box(const struct diagram *diagram, const struct box *box, FILE *out)
{
    int x = diagram->left[box->column];
    fputs("<g>", out);
    for (int layer = box->count > 1 ? 2 : 0; layer >= 0; layer--)
        fprintf(out,
                "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"6\" fill=\"%s\" "
                "stroke=\"%s\"/>",
                x + 3 * layer, box->y - 3 * layer, diagram->width[box->column], box->height,
                box->style->fill, box->style->stroke);
    for (int i = 0; i < box->line_count; i++) {
        fprintf(out, "<text x=\"%d\" y=\"%d\" %s>", x + GAP, box->y + 2 + (i + 1) * LINE_HEIGHT,
                i ? "fill=\"#475569\"" : "font-weight=\"bold\" fill=\"#0f172a\"");
        write_text(box->lines[i], out);
        fputs("</text>", out);
    }
    fputs("</g>\n", out);
}

static void draw(struct diagram *diagram, FILE *out)
{
    int columns = 0;
    for (diagram->left[0] = GAP; columns < MOST_BOXES && diagram->width[columns]; columns++)
        diagram->left[columns + 1] = diagram->left[columns] + diagram->width[columns] + COLUMN_GAP;
    int width = diagram->left[columns] - COLUMN_GAP + GAP;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\">\n"
            "<marker id=\"arrow\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"5\" "
            "markerHeight=\"5\" orient=\"auto-start-reverse\">"
            "<path d=\"M0 0L8 4L0 8z\" fill=\"#7c8aa0\"/></marker>\n",
            width, diagram->next_y, width, diagram->next_y);
    for (size_t i = 0; i < diagram->count; i++)
        for (size_t k = 0; k < diagram->count; k++)
            if (diagram->boxes[i].leads_to[k])
                draw_connection(diagram, &diagram->boxes[i], &diagram->boxes[k], out);
    for (size_t i = 0; i < diagram->count; i++)
        draw_box(diagram, &diagram->boxes[i], out);
    fputs("</svg>\n", out);
}

bool layout_draw(json_t *layout, FILE *out, struct tactus_error *error)
{
    if (!check(layout, error))
        return false;
    struct diagram *diagram = calloc(1, sizeof *diagram);
    if (!diagram)
        return tactus_fail(error, "out of memory");
    diagram->box_of = json_object();
    const json_t *components = json_object_get(layout, "components");
    for (enum folding folding = BY_NAME; !fold(diagram, components, folding);)
        folding++;
    connect(diagram, components);
    for (size_t i = 0; i < diagram->count; i++)
        label(diagram, &diagram->boxes[i], json_object_get(layout, "memory_map"));
    choose_columns(diagram);
    for (size_t i = 0; i < diagram->count; i++)
        if (diagram->boxes[i].column == 0)
            place(diagram, &diagram->boxes[i]);
    draw(diagram, out);
    json_decref(diagram->box_of);
    free(diagram);
    return true;
}
