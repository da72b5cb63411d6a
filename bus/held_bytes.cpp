/* Sparse bytes, each marked as unknown, the same as the model's, or newer. */
#include "bus/held_bytes.h"

#include <cstring>

namespace tactus
{

template <typename Visit>
void HeldBytes::each_byte(const Payload &payload, Visit visit)
{
    unsigned span = span_of(payload);
    uint64_t number = 0;
    Page *page = nullptr;
    for (unsigned position = 0; position < payload.get_data_length(); position++) {
        uint64_t address = payload.get_address() + position % span;
        if (!page || number != address / page_size)
            page = &pages_[number = address / page_size];
        if (is_enabled(payload, position))
            visit(payload.get_data_ptr()[position], page->bytes[address % page_size],
                  page->marks[address % page_size]);
    }
}

bool HeldBytes::serve(Payload &payload)
{
    bool known = true;
    each_byte(payload, [&](uint8_t &, uint8_t &, Mark &mark) { known &= mark != unknown; });
    if (known && payload.is_write())
        write(payload);
    else if (known)
        each_byte(payload, [](uint8_t &data, uint8_t &held, Mark &) { data = held; });
    return known;
}

void HeldBytes::write(const Payload &payload)
{
    each_byte(payload, [](uint8_t &data, uint8_t &held, Mark &mark) {
        held = data;
        mark = newer;
    });
}

/* While the model waited, another initiator may have written here again. */
void HeldBytes::reconcile(Payload &payload)
{
    bool ok = payload.is_response_ok();
    if (payload.is_write())
        each_byte(payload, [=](uint8_t &data, uint8_t &held, Mark &mark) {
            if (mark == newer && held == data)
                mark = ok ? same : unknown;
        });
    else if (ok)
        each_byte(payload, [](uint8_t &data, uint8_t &held, Mark &mark) {
            if (mark == newer) {
                data = held;
            } else {
                held = data;
                mark = same;
            }
        });
}

unsigned HeldBytes::complete(Payload &payload, unsigned done)
{
    for (unsigned position = 0; position < payload.get_data_length(); position++) {
        uint64_t address = payload.get_address() + position;
        auto page = pages_.find(address / page_size);
        Mark mark = page == pages_.end() ? unknown : page->second.marks[address % page_size];
        if (position >= done && mark == unknown)
            return position;
        if (position >= done || mark == newer)
            payload.get_data_ptr()[position] = page->second.bytes[address % page_size];
    }
    return payload.get_data_length();
}

bool HeldBytes::has_newer(uint64_t first, uint64_t last) const
{
    auto end = pages_.upper_bound(last / page_size);
    for (auto each = pages_.lower_bound(first / page_size); each != end; each++)
        for (uint64_t i = 0, address = each->first * page_size; i < page_size; i++, address++)
            if (each->second.marks[i] == newer && first <= address && address <= last)
                return true;
    return false;
}

void HeldBytes::give_up(uint64_t first, uint64_t last, uint8_t *storage)
{
    auto end = pages_.upper_bound(last / page_size);
    for (auto each = pages_.lower_bound(first / page_size); each != end;) {
        uint64_t base = each->first * page_size, top = base + page_size - 1;
        Page &page = each->second;
        for (uint64_t i = std::max(first, base) - base; i <= std::min(last, top) - base; i++) {
            if (storage && page.marks[i] == newer)
                storage[base + i - first] = page.bytes[i];
            page.marks[i] = unknown;
        }
        each = first <= base && top <= last ? pages_.erase(each) : std::next(each);
    }
}

void HeldBytes::checkpoint(tactus_state *state)
{
    using Record = std::pair<uint64_t, Page>;
    std::vector<Record> records(pages_.begin(), pages_.end());
    size_t size = records.size() * sizeof(Record);
    const auto *saved =
        static_cast<const char *>(tactus_state_bytes(state, "held", records.data(), &size));
    tactus_state_require(state, "held", size % sizeof(Record) == 0);
    if (!tactus_state_restoring(state))
        return;
    pages_.clear();
    for (const char *record = saved; record < saved + size; record += sizeof(Record)) {
        uint64_t number;
        memcpy(&number, record, sizeof number);
        memcpy(&pages_[number], record + sizeof number, sizeof(Page));
    }
}

} // namespace tactus
