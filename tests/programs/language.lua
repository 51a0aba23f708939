-- Exercises the interpreter and the C library under it. Nothing printed depends on an address.

local function show(...)
  print(table.concat({...}, " "))
end

show(math.maxinteger + 1, math.mininteger // -1, -7 // 2, -7 % 3, 7 % -3, 1 << 63 >> 3, ~0x55)
show(0.1 + 0.2, 2 ^ 53 + 1, 1e308 * 10, -1 / 0, 5e-324 / 2, -7.5 // 2, math.fmod(-7.5, 2))
for _, x in ipairs { 1e-310, 0.001, 0.5, 1, 2.5, 100, 1e22 } do
  show(("%a %a %a %a %.17g %.17g"):format(
    math.sqrt(x), math.sin(x), math.log(x), math.atan(x), math.exp(-x), x ^ 0.3))
end
show(tonumber("0x1.8p1"), tonumber("2.2250738585072011e-308"), tonumber("zz", 36))
show(string.unpack("<i3>I5<f>d", string.pack("<i3>I5<f>d", -2, 1 << 35, 0.1, math.pi)))
show(utf8.char(0x48, 0xe9, 0x4e16, 0x1f600), os.date("!%A %F %T", 1234567890))

math.randomseed(42)
local words, counts = {}, {}
for _ = 1, 20000 do
  local word = ("%x"):format(math.random(4095)):gsub("%d", { ["0"] = "o", ["1"] = "il" })
  if not counts[word] then words[#words + 1] = word end
  counts[word] = (counts[word] or 0) + 1
end
table.sort(words, function(a, b)
  if counts[a] ~= counts[b] then return counts[a] > counts[b] end
  return a < b
end)
show(#words, table.unpack(words, 1, 12))

-- Coroutines and errors both unwind with longjmp.
local function permute(list, n)
  if n <= 1 then return coroutine.yield(table.concat(list)) end
  for i = 1, n do
    list[n], list[i] = list[i], list[n]
    permute(list, n - 1)
    list[n], list[i] = list[i], list[n]
  end
end
local hash = 0
for text in coroutine.wrap(function() permute({ 1, 2, 3, 4, 5, 6, 7 }, 7) end) do
  hash = hash * 1099511628211 ~ tonumber(text)
end
show(hash)
local function forever(depth) return 1 + forever(depth + 1) end
print(pcall(forever, 1))
print(pcall(string.rep))
print(load("return 1 +"))

local weak = setmetatable({}, { __mode = "v" })
for i = 1, 1000 do weak[i] = { ("x"):rep(500):rep(i % 50 * 8) } end
collectgarbage()
print(next(weak))

local file = assert(io.open("notes.txt", "w+"))
file:write(table.concat(words, "\n"))
show(file:seek("end"), file:seek("set", 1000), file:read("l", "l"))
file:close()
print(os.rename("notes.txt", "words.txt"))
print(io.open("notes.txt"))
