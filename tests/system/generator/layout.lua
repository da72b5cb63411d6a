-- Where everything lies in a generated program, as offsets from the start of RAM.
local layout = {
  RAM = 0x80000000,
  PAGE = 0x1000,
  SIZE = 0x100000,

  -- Below this lies code whose mapping never changes.
  MOVABLE_CODE = 0x80000,
  MOVABLE_CODE_PAGES = 4,

  -- Pages that are remapped and protected at random.
  DATA = 0x90000,
  DATA_PAGES = 48,

  -- Integers, binary32 values, binary64 values and scratch space, 1 KiB of each. A register points
  -- to the middle and slides up by as much as WINDOW_SLIDE, so each pass meets other operands.
  OPERANDS = 0xc1000,
  WINDOW = 0xc1800,
  WINDOW_SLIDE = 0x1f8,
  INTEGERS = -0x800,
  SINGLES = -0x400,
  DOUBLES = 0,
  SCRATCH = 0x400,

  PAGE_TABLES = 0xc2000,
  END = 0xd4000,
}

return layout
