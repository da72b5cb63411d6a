-- Debian's kernel and U-Boot use the virtio devices, and the host's tools check what they leave.
-- Options: guest=FOLDER, which holds what `make guest` made.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local socket = require "socket"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")
local UBOOT = "/usr/lib/u-boot/qemu-riscv64_smode/u-boot.bin"
local SBIN = { "env", "PATH=" .. os.getenv("PATH") .. ":/usr/sbin:/sbin" }
local PATIENCE_SECONDS = 600

local disk, folder = suite.path("disk.img"), suite.path("shared folder")

local function set(...)
  local arguments = {}
  for index, setting in ipairs { ... } do
    arguments[index] = { "--set", setting }
  end
  return arguments
end

-- The limit turns a boot that never ends into a failure.
local function linux(command_line)
  return {
    "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio", "--max-time", "1000s",
    "--append", "quiet " .. command_line,
  }
end

-- A disk of the initrd's own files, whose /check runs the commands and powers off.
local function make_disk(commands)
  local root = suite.path("root")
  shell.check { "rm", "-rf", root, disk, folder }
  shell.check { "mkdir", root, folder }
  shell.run({ "cpio", "--extract", "--directory", root }, guest .. "/initrd.cpio")
  shell.write(root .. "/check", "#!/bin/busybox sh\n/bin/busybox --install -s\n" .. commands
    .. "\nmount -o remount,ro /\npoweroff -f\n")
  shell.check { "chmod", "+x", root .. "/check" }
  shell.check { SBIN, "mke2fs", "-q", "-t", "ext4", "-L", "tested", "-d", root, disk, "32M" }
end

local function numbers(count)
  return shell.check { "seq", count }
end

local function on_clean_disk(path)
  shell.check { SBIN, "e2fsck", "-f", "-n", disk }
  return shell.check { SBIN, "debugfs", "-R", "cat " .. path, disk }
end

local function expect_output(run, ...)
  machine.expect_status(run, 0)
  for _, text in ipairs { ... } do
    machine.expect(run, run.output:find(text, 1, true), "the guest did not print " .. text)
  end
  return run
end

local function listen()
  local server = assert(socket.bind("127.0.0.1", 0))
  server:settimeout(PATIENCE_SECONDS)
  return server, math.tointeger(tonumber((select(2, server:getsockname()))))
end

local function serve_once(server, body)
  local client = assert(server:accept())
  client:settimeout(PATIENCE_SECONDS)
  repeat until assert(client:receive()) == ""
  assert(client:send(("HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%s"):format(#body, body)))
  client:close()
end

local function fetch(port, path)
  local client = assert(socket.connect("127.0.0.1", port))
  client:settimeout(PATIENCE_SECONDS)
  assert(client:send("GET " .. path .. " HTTP/1.0\r\n\r\n"))
  local response = assert(client:receive("*a"))
  client:close()
  return response:match("\r\n\r\n(.*)")
end

suite.test("Linux mounts its root, shares a folder, and reaches only the ports allowed", function()
  local allowed, allowed_port = listen()
  local other, other_port = listen()
  local spare, forwarded_port = listen()
  spare:close()
  make_disk(([[
    mkdir /shared /served
    mount -t 9p share /shared
    seq 30000 >/served/numbers
    cp -a /served /shared/copy && mv /shared/copy /shared/moved && cat /shared/greeting
    cat /shared/link || echo "no way out"
    echo "$(head -c 100 /dev/hwrng | wc -c) random bytes"
    udhcpc -q && httpd -h /served
    wget -q http://10.0.2.2:%d/ || echo "not allowed"
    for turn in 1 2; do wget -q -O /fetched http://10.0.2.2:%d/; done
    killall httpd && sleep 0.1]]):format(other_port, allowed_port))
  shell.write(folder .. "/greeting", "hello from the host")
  shell.check { "ln", "-s", shell.write(suite.path("secret"), "secret"), folder .. "/link" }

  local run = { command = shell.quote {
    "timeout", PATIENCE_SECONDS, suite.tactus, "run", "virt", "--cache-dir", machine.CACHE,
    linux("root=LABEL=tested init=/check"), "--timing", "off",
    set("disk=" .. disk, "share=" .. folder, "entropy=true", "allow=" .. allowed_port,
      ("forward=%d:80"):format(forwarded_port)),
  }, errors = "" }
  local pipe = assert(io.popen(run.command .. " </dev/null 2>&1"))
  local _, served = pcall(function()
    serve_once(allowed, "the guest is listening")
    local answer = fetch(forwarded_port, "/numbers")
    serve_once(allowed, numbers(50000))
    return answer
  end)
  run.output = pipe:read("a")
  run.status = select(3, pipe:close())

  expect_output(run, "hello from the host", "no way out", "100 random bytes", "not allowed")
  machine.expect(run, served == numbers(30000), "the forwarded port gave " .. served:sub(1, 100))
  machine.expect(run, on_clean_disk("/fetched") == numbers(50000), "the fetched file differs")
  machine.expect(run, shell.read(folder .. "/moved/numbers") == numbers(30000), "the copy differs")
  other:settimeout(0)
  machine.expect(run, not other:accept(), "the guest reached a port that was not allowed")
end)

suite.test("slow: U-Boot boots Linux from a Debian disk, and again after a reboot", function()
  local added = suite.path("added")
  shell.check { "mkdir", "-p", added .. "/etc" }
  shell.write(added .. "/etc/session", [[#!/bin/busybox sh
    [ -e /numbers ] && next=poweroff || next=reboot
    seq 10000 >>/numbers
    /usr/bin/hello && /usr/bin/dpkg --audit && /usr/bin/dpkg --status hello
    $next]])
  shell.check { "chmod", "+x", added .. "/etc/session" }
  shell.check {
    suite.source .. "/../../guests/make-disk", "--tactus", suite.tactus, "--linux", guest,
    "--size", "512M", "--add", added, disk, "hello",
  }
  local run = machine.run {
    "virt", "--kernel", UBOOT, set("disk=" .. disk), "--timing", "off", "--max-time", "100s",
  }
  expect_output(run, "Starting kernel", "Hello, world!", "install ok installed", "Power down")
  machine.expect(run, on_clean_disk("/numbers") == numbers(10000):rep(2), "the file differs")
end)

suite.test("slow: runs with every device repeat, even if they are saved and restored", function()
  make_disk [[
    mkdir /shared && mount -t 9p share /shared && udhcpc -q
    exec 3>/shared/log
    for turn in $(seq 20); do
      head -c 100000 /dev/hwrng >/file$turn && sync && ping -c 1 10.0.2.2 | grep time=
      echo 3 >/proc/sys/vm/drop_caches && cat /file* | md5sum && echo $turn >&3
    done
    ls -lia --full-time /shared]]
  local before = shell.read(disk)
  local devices = {
    "virt", set("disk=" .. disk, "disk_mode=discard", "share=" .. folder, "seed=5", "network=true"),
  }
  local function boot(...)
    os.remove(folder .. "/log")
    return machine.run { devices, linux("root=/dev/vda init=/check"), ... }
  end
  local whole = expect_output(boot("--engine", "baseline"), "time=", " log")
  machine.expect_same_run(whole, boot("--set", "quantum=7us"))

  -- The devices are busy in the last fifth of the run.
  local saved, last = suite.path("saved"), whole.statistics.instructions
  math.randomseed(1)
  local run = boot("--max-instructions", last * 4 // 5, "--save", saved)
  for turn = 1, 8 do
    local stop = turn < 8 and { "--max-instructions", last * (32 + turn) // 40 - math.random(1e6) }
    local earlier = run.output
    run = machine.run { devices, "--restore", saved, "--save", saved, stop or {} }
    run.output = earlier .. run.output
  end
  machine.expect_same_run(whole, run)
  machine.expect(run, shell.read(folder .. "/log") == numbers(20), "the shared file differs")
  machine.expect(run, shell.read(disk) == before, "discarded writes reached the image")

  shell.write(disk, before:sub(1, -2) .. "x")
  run = machine.expect_status(machine.run { devices, "--restore", saved }, 2)
  machine.expect(run, run.errors:find("the disk has changed"), "the cause is missing")
end)

suite.test("slow: every engine agrees on a run with a disk", function()
  local image = numbers(200000):sub(1, 1 << 20)
  shell.write(disk, image)
  local input = shell.write(suite.path("commands.txt"),
    "dd if=/dev/zero of=/dev/vda bs=1k seek=9 count=3 conv=fsync; md5sum /dev/vda; poweroff -f\n")
  local sum = shell.check { "md5sum", shell.write(suite.path("expected"),
    image:sub(1, 9 << 10) .. ("\0"):rep(3 << 10) .. image:sub((12 << 10) + 1)) }
  local boot = { "virt", linux(""), set("disk=" .. disk, "disk_mode=discard") }
  expect_output(machine.run_engines(boot, input), sum:sub(1, 32))
end)

suite.finish()
