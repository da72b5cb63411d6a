/* A serial NOR flash of Winbond's W25Q family, as a controller sees it: a byte for a byte. */
#ifndef TACTUS_PERIPHERALS_FLASH_SPI_NOR_H
#define TACTUS_PERIPHERALS_FLASH_SPI_NOR_H

#include "peripherals/flash/cells.h"

enum { SPI_NOR_PAGE = 256, SPI_NOR_MIN_SIZE = 4 << 20, SPI_NOR_MAX_SIZE = 16 << 20 };

struct spi_nor {
    struct cells cells;
    uint64_t program_ps, erase_ps;

    uint8_t status[2]; /* the bits that outlast a reset */
    bool write_enabled;
    uint64_t ready_ps;
    uint8_t command;
    uint64_t position; /* bytes since it was selected */
    uint32_t address;
    uint8_t page[SPI_NOR_PAGE];
};

/* While it is selected. */
uint8_t spi_nor_exchange(struct spi_nor *nor, uint8_t byte);
/* This is when a write or an erase starts. */
void spi_nor_deselect(struct spi_nor *nor);

void spi_nor_reset(struct spi_nor *nor);
void spi_nor_checkpoint(struct spi_nor *nor, struct tactus_state *saved);

#endif
