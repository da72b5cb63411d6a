-- Workloads that read a virtio disk under Linux. Each has an `idle` guest, which reads next to
-- nothing, so that the time of the boot can be taken off.
local shell = require "support.shell"

local disk = {}

local MEBIBYTES = 64

-- How busybox's dd reads, and how many MiB in all.
disk.ways = {
  { name = "buffered", options = "bs=1M", mebibytes = 512 },
  { name = "direct", options = "bs=1M iflag=direct", mebibytes = 4096 },
  { name = "direct_4k", options = "bs=4k iflag=direct", mebibytes = 64 },
}

---@param options table
---@return string path of an image of seeded bytes
local function build_image(options)
  math.randomseed(1)
  local words, parts = {}, {}
  for index = 1, (1 << 17) - 1 do
    words[index] = string.pack("i8", math.random(0))
  end
  local filling = table.concat(words)
  for index = 1, MEBIBYTES do
    parts[index] = string.pack("i8", index) .. filling
  end
  return shell.write(options.work .. "/disk.img", table.concat(parts))
end

---@param options table
---@param way table one of disk.ways
---@param percent integer
---@return table guest
function disk.prepare(options, way, percent)
  local image = build_image(options)
  local function guest(passes)
    local script = table.concat({
      "/bin/busybox --install -s", "mount -t proc proc /proc", "mount -t devtmpfs dev /dev",
      "modprobe -a virtio_mmio virtio_blk",
      ("for pass in $(seq %d); do dd if=/dev/vda of=/dev/null %s || poweroff -f; done"):format(
        passes, way.options),
      ("echo result $(dd if=/dev/vda bs=1M skip=%d | md5sum)"):format(MEBIBYTES - 1),
    }, " && ")
    return {
      kernel = options.guest .. "/Image", initrd = options.guest .. "/initrd.cpio", disk = image,
      append = 'console=ttyS0 quiet rdinit=/bin/busybox -- sh -c "' .. script .. '; poweroff -f"',
      result = "result %x+",
    }
  end
  local reading = guest(math.max(1, way.mebibytes * percent // 100 // MEBIBYTES))
  reading.idle = guest(0)
  return reading
end

return disk
