/* The commands of a serial flash: one byte, perhaps three of address, and then data. */
#include "peripherals/flash/spi_nor.h"

#include "base/bits.h"

#include <string.h>

enum command {
    NO_COMMAND = 0x00,
    WRITE_STATUS = 0x01,
    PROGRAM = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    FAST_READ = 0x0b,
    ERASE_4K = 0x20,
    WRITE_STATUS_2 = 0x31,
    QUAD_PROGRAM = 0x32,
    READ_STATUS_2 = 0x35,
    DUAL_READ = 0x3b,
    ERASE_32K = 0x52,
    READ_SFDP = 0x5a,
    ERASE_CHIP_ALTERNATIVE = 0x60,
    QUAD_READ = 0x6b,
    READ_IDENTIFIER = 0x9f,
    ERASE_CHIP = 0xc7,
    ERASE_64K = 0xd8,
};

enum { BUSY = 0x01, WRITE_ENABLED = 0x02, PROTECTS_BOTTOM = 0x20, KEPT_STATUS = 0xbc };
enum { QUAD_ENABLED = 0x02 };
enum { FIRST_DATA = 4, UNDRIVEN = 0xff, SECTOR = 4 << 10, BLOCK = 64 << 10 };

static bool is_busy(const struct spi_nor *nor)
{
    return tactus_device_now_ps(nor->cells.device) < nor->ready_ps;
}

/* JESD216's two headers, and its first table: three sizes of erase, and reads on 1, 2 or 4 wires.
 */
static uint8_t read_sfdp(const struct spi_nor *nor, uint64_t address)
{
    const uint32_t words[] = {
        0x50444653, 0xff000100, 0x09010000,
        0xff000010, 0xffc120e5, (uint32_t)nor->cells.size * 8 - 1,
        0x6b080000, 0x00003b08, 0xffffffee,
        0x0000ffff, 0x0000ffff, 0x520f200c,
        0x0000d810,
    };
    return address < sizeof words ? (uint8_t)(words[address / 4] >> address % 4 * 8) : UNDRIVEN;
}

/* `index` counts from the byte after the address. */
static uint8_t exchange_data(struct spi_nor *nor, uint64_t index, uint8_t byte)
{
    uint64_t address = nor->address + index, size = nor->cells.size;
    switch (nor->command) {
    case READ: return nor->cells.bytes[address % size];
    case FAST_READ:
    case DUAL_READ:
    case QUAD_READ: return index ? nor->cells.bytes[(address - 1) % size] : UNDRIVEN;
    case READ_SFDP: return index ? read_sfdp(nor, address - 1) : UNDRIVEN;
    case PROGRAM:
    case QUAD_PROGRAM: nor->page[address % SPI_NOR_PAGE] = byte; return UNDRIVEN;
    default: return UNDRIVEN;
    }
}

uint8_t spi_nor_exchange(struct spi_nor *nor, uint8_t byte)
{
    const uint8_t identifier[] = { 0xef, 0x40, (uint8_t)log2_of(nor->cells.size) };
    uint64_t position = nor->position++;
    if (position == 0) {
        bool is_heard = !is_busy(nor) || byte == READ_STATUS || byte == READ_STATUS_2;
        nor->command = is_heard ? byte : NO_COMMAND;
        nor->address = 0;
        memset(nor->page, 0xff, sizeof nor->page);
        return UNDRIVEN;
    }
    switch (nor->command) {
    case READ_STATUS:
        return nor->status[0] | (is_busy(nor) ? BUSY | WRITE_ENABLED : 0) |
               (nor->write_enabled ? WRITE_ENABLED : 0);
    case READ_STATUS_2: return nor->status[1];
    case READ_IDENTIFIER: return position <= sizeof identifier ? identifier[position - 1] : 0;
    default:
        if (position >= FIRST_DATA)
            return exchange_data(nor, position - FIRST_DATA, byte);
        nor->address = nor->address << 8 | byte;
        return UNDRIVEN;
    }
}

/* Levels 1 to 7 protect from a 64th of the flash to all of it. */
static bool is_protected(const struct spi_nor *nor, uint64_t offset, uint64_t size)
{
    unsigned level = (unsigned)bit_field(nor->status[0], 4, 2);
    uint64_t extent = level ? nor->cells.size >> (7 - level) : 0;
    if (nor->cells.mode == CELLS_READ_ONLY)
        return true;
    return nor->status[0] & PROTECTS_BOTTOM ? offset < extent
                                            : offset + size > nor->cells.size - extent;
}

/* Each change uses up a WRITE_ENABLE. */
static bool begin(struct spi_nor *nor, bool is_allowed, uint64_t time_ps)
{
    is_allowed &= nor->write_enabled;
    nor->write_enabled = false;
    if (is_allowed)
        nor->ready_ps = tactus_device_now_ps(nor->cells.device) + time_ps;
    return is_allowed;
}

static void erase(struct spi_nor *nor, uint64_t size, uint64_t length_of_command)
{
    uint64_t offset = nor->address % nor->cells.size & -size;
    uint64_t time_ps =
        size == SECTOR ? nor->erase_ps : 3 * nor->erase_ps * max_u64(size / BLOCK, 1);
    if (nor->position == length_of_command && begin(nor, !is_protected(nor, offset, size), time_ps))
        cells_erase(&nor->cells, offset, size);
}

static void program(struct spi_nor *nor)
{
    uint64_t offset = nor->address % nor->cells.size / SPI_NOR_PAGE * SPI_NOR_PAGE;
    if (nor->position > FIRST_DATA &&
        begin(nor, !is_protected(nor, offset, SPI_NOR_PAGE), nor->program_ps))
        cells_program(&nor->cells, offset, nor->page, SPI_NOR_PAGE);
}

/* The values have arrived where an address would. */
static void write_status(struct spi_nor *nor, unsigned first)
{
    static const uint8_t writable[] = { KEPT_STATUS, QUAD_ENABLED };
    uint64_t count = nor->position - 1;
    if (count == 0 || count > sizeof writable - first || !begin(nor, true, nor->program_ps))
        return;
    for (unsigned i = 0; i < count; i++)
        nor->status[first + i] = nor->address >> 8 * (count - 1 - i) & writable[first + i];
}

void spi_nor_deselect(struct spi_nor *nor)
{
    switch (nor->position ? nor->command : NO_COMMAND) {
    case WRITE_ENABLE: nor->write_enabled = true; break;
    case WRITE_DISABLE: nor->write_enabled = false; break;
    case WRITE_STATUS: write_status(nor, 0); break;
    case WRITE_STATUS_2: write_status(nor, 1); break;
    case PROGRAM:
    case QUAD_PROGRAM: program(nor); break;
    case ERASE_4K: erase(nor, SECTOR, FIRST_DATA); break;
    case ERASE_32K: erase(nor, BLOCK / 2, FIRST_DATA); break;
    case ERASE_64K: erase(nor, BLOCK, FIRST_DATA); break;
    case ERASE_CHIP:
    case ERASE_CHIP_ALTERNATIVE: erase(nor, nor->cells.size, 1); break;
    default: break;
    }
    nor->position = 0;
}

void spi_nor_reset(struct spi_nor *nor)
{
    nor->write_enabled = false;
    nor->ready_ps = nor->position = 0;
}

void spi_nor_checkpoint(struct spi_nor *nor, struct tactus_state *saved)
{
    tactus_state_enter(saved, "flash");
    TACTUS_STATE_ARRAY(saved, "status", nor->status, sizeof nor->status);
    TACTUS_STATE(saved, "write_enabled", nor->write_enabled);
    TACTUS_STATE(saved, "ready_ps", nor->ready_ps);
    TACTUS_STATE(saved, "command", nor->command);
    TACTUS_STATE(saved, "position", nor->position);
    TACTUS_STATE(saved, "address", nor->address);
    TACTUS_STATE_ARRAY(saved, "page", nor->page, sizeof nor->page);
    tactus_state_memory(saved, "cells", nor->cells.bytes, nor->cells.size);
    cells_checkpoint(&nor->cells, saved);
    tactus_state_leave(saved);
}
