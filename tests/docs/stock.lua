-- Files that a page takes its reader to have. Each is a shell command that makes $out, or a
-- function from the command that names the file to a variant's name and that command.
local stock = {}

stock["program.elf"] = function(command)
  if not command:find "tactus " then
    return nil -- GDB takes the file that the run before it had
  elseif command:find "%f[%w]encore%f[%W]" or command:find "isa=arc" then
    local order = command:find "endian=big" and "big" or "little"
    return order, ([[arc-linux-gnu-gcc -mcpu=arc700 -m%s-endian -mno-sdata -O1 -g -nostdlib \
      -static -T tests/system/arc/link.ld tests/docs/guests/{start.S,program.c} -o "$out"
    ]]):format(order)
  end
  local xlen = (command:find "%f[%w]mcu%f[%W]" or command:find "xlen=32") and 32 or 64
  return "rv" .. xlen, ('riscv_program %d tests/docs/guests/program.c -o "$out"'):format(xlen)
end

stock["program.c"] = 'cp tests/docs/guests/program.c "$out"'
stock["firmware.bin"] = [[riscv_program 64 tests/docs/guests/program.c -o "$out.elf" \
  -Wl,--section-start=.text=0x20000000,--section-start=.bss=0x80000000
  riscv64-unknown-elf-objcopy -O binary -j .text "$out.elf" "$out"]]
stock["study.db"] = function(command)
  if command:find "tactus report" then
    return "", [[tactus sweep mcu --elf tests/timing/elf/crc32.rv32im.elf --vary dcache=0,1KiB \
      -o "$out"]]
  end
end
stock["disk.img"] = 'guests/make-disk --linux build/guest --unpack-only --size 128M "$out"'

-- These give the output that some pages show.
stock["devices.elf"] = 'riscv_program 32 tests/docs/guests/devices.S -o "$out"'
stock["trap.elf"] = 'riscv_program 32 tests/docs/guests/trap.S -o "$out"'
stock["message.elf"] = 'riscv_program 64 tests/docs/guests/message.c -o "$out"'

stock["board.lua"] = 'cp platforms/virt.lua "$out"'

stock["Image"] = 'ln -s "$BUILD/guest/Image" "$out"'
stock["initrd.cpio"] = 'ln -s "$BUILD/guest/initrd.cpio" "$out"'
stock["root.cpio"] = 'echo Makefile | cpio --quiet --create --dereference --format=newc >"$out"'
stock["prompt.lua"] = [[echo 'require("tactus").simulation.expect("~ # ")' >"$out"]]
stock["commands"] = [[printf 'uname\npoweroff -f\n' >"$out"]]
stock["root.img"] = 'truncate --size 1M "$out"'

-- Debian's kernel comes without its symbols, so this has the one that the manual names.
stock["vmlinux"] = [[
  address=$(echo 'grep -w start_kernel /proc/kallsyms; poweroff -f' | tactus run virt --timing off \
    --kernel build/guest/Image --initrd build/guest/initrd.cpio | sed -n 's/ . start_kernel.*//p')
  printf '.globl start_kernel\n.type start_kernel, @function\nstart_kernel: nop\n' |
    riscv64-unknown-elf-gcc -x assembler - -nostdlib -e start_kernel "-Ttext=0x$address" -o "$out"]]

return stock
