/* The front of the pipeline: fetched words, their buffer, and the bubbles of a redirect. */
#include "models/pipeline_state.h"
#include "models/predictor_parts.h"

unsigned fetch_delay(const struct core_table *core, const struct pipeline *pipeline,
                     unsigned offset, unsigned length)
{
    if (!fetch_straddles(core, offset, length))
        return 0;
    return core->fetch.straddling + (pipeline->fetch.restarted ? core->fetch.straddling_target : 0);
}

unsigned fetch_new_words(const struct core_table *core, struct pipeline *pipeline, unsigned offset,
                         unsigned length)
{
    unsigned shift = log2_of(core->fetch.width);
    unsigned spanned = ((offset + length - 1) >> shift) - (offset >> shift) + 1;
    unsigned words = spanned - pipeline->fetch.holds_word;
    pipeline->fetch.holds_word = !fetch_ends_word(core, offset, length);
    return words;
}

/*
 * Whether the last word of an instruction, of which `wanted` bytes are kept, entered the buffer two
 * cycles or more before the issue. One word enters in a cycle, so that takes a stall, or a lead
 * that is handed on because the word fitted behind the previous instruction.
 */
static bool arrived_early(const struct core_table *core, const struct fetch_state *fetch,
                          unsigned offset, unsigned length, unsigned waited, unsigned wanted)
{
    unsigned width = core->fetch.width, before = -offset & (width - 1);
    if (waited >= 2)
        return true;
    if (fetch->restarted)
        return false;
    if (before >= length)
        return true; /* it came with the previous instruction */
    return fetch->ahead && fetch->ahead + before + wanted <= core->fetch.buffer;
}

static void note_buffer(const struct core_table *core, struct pipeline *pipeline,
                        const struct timing_instruction *instruction, unsigned offset,
                        unsigned waited)
{
    const struct fetch_state *fetch = &pipeline->fetch;
    unsigned width = core->fetch.width, length = instruction->length;

    /* What lies behind a branch that is predicted taken is not wanted. */
    unsigned up_to_end = ((offset + length - 1) & (width - 1)) + 1;
    if (instruction->branch && arrived_early(core, fetch, offset, length, waited, up_to_end))
        pipeline->branch.ahead = instruction->length;
    pipeline->fetch.ahead =
        arrived_early(core, fetch, offset, length, waited, width) ? instruction->length : 0;
}

void fetch_note_issue(const struct core_table *core, struct pipeline *pipeline,
                      const struct timing_instruction *instruction, unsigned offset,
                      unsigned advance, unsigned delay, bool group_was_open)
{
    unsigned length = instruction->length, view = pipeline->fetch.view;
    bool straddles = fetch_straddles(core, offset, length);
    if (core->fetch.buffer)
        note_buffer(core, pipeline, instruction, offset, advance - delay);
    if (core->fetch.full_queue_penalty && advance > (group_was_open ? 0 : 1))
        view |= VIEW_QUEUE_FULL;
    if (instruction->branch) {
        bool grouped = advance == 0 && view & VIEW_QUEUE_FULL;
        pipeline->branch.view = (uint8_t)(view | (grouped ? VIEW_GROUPED : 0));
        if (core->predictor.word_size)
            view |= VIEW_BEHIND_BRANCH;
    }
    if (core->fetch.full_queue_penalty && !pipeline->group_size)
        view |= VIEW_QUEUE_FULL;
    pipeline->fetch.view = straddles || fetch_ends_word(core, offset, length) ? 0 : (uint8_t)view;
    pipeline->fetch.restarted = false;
}

struct fetch_state fetch_restart(const struct core_table *core)
{
    return (struct fetch_state){
        .restarted = core->fetch.straddling_target > 0,
        .view = core->predictor.kind == PREDICTOR_LOOP ? VIEW_FIRST_WORD : 0,
    };
}

unsigned fetch_redirect(const struct core_table *core, struct pipeline *pipeline,
                        const struct timing_instruction *instruction, unsigned offset, bool taken,
                        bool mispredicted)
{
    const struct branch_state *branch = &pipeline->branch;
    if (!mispredicted) {
        uint8_t ahead = core->taken_bubbles ? 0 : branch->ahead;
        pipeline->fetch = (struct fetch_state){
            .restarted = core->fetch.straddling_target && !ahead,
            .ahead = ahead,
        };
        return core->taken_bubbles;
    }

    /* An indirect jump that is mispredicted was mostly predicted taken, to another place. */
    unsigned bubbles = core->classes[instruction->timing_class].penalty;
    if (core->fetch.leftover_penalty && taken && is_direct(instruction->branch) &&
        !fetch_ends_word(core, offset, instruction->length))
        bubbles += core->fetch.leftover_penalty;
    else if (branch->view & VIEW_QUEUE_FULL && !fetch_splits(core, pipeline))
        bubbles += core->fetch.full_queue_penalty;

    pipeline->fetch = fetch_restart(core);
    if (branch->head_start >= bubbles + core->fetch.straddling_target)
        pipeline->fetch.restarted = false;
    return branch->head_start < bubbles ? bubbles - branch->head_start : 0;
}

unsigned pipeline_predictor_view(const struct core_table *core, const struct pipeline_state *state,
                                 const struct timing_instruction *instruction, unsigned page_offset)
{
    (void)core, (void)instruction, (void)page_offset;
    return ((const struct pipeline *)state)->branch.view;
}

unsigned pipeline_wrong_path_bytes(const struct core_table *core)
{
    return core->fetch.wrong_path * core->fetch.width;
}
