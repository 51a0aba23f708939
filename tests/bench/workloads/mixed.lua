-- A mixture of what Lua programs do. No result depends on the order of a hash table's keys.
local ROUNDS = tonumber(arg[1]) or 10

local seed = 1
local function random(limit)
  seed = (seed * 48271) % 2147483647
  return seed % limit + 1
end

-- Calls and short-lived tables: grows search trees, and measures them recursively.
local function trees()
  local function insert(node, key)
    if not node then return { key = key } end
    if key < node.key then
      node.left = insert(node.left, key)
    else
      node.right = insert(node.right, key)
    end
    return node
  end
  local function path_length(node, depth)
    if not node then return 0 end
    return depth + path_length(node.left, depth + 1) + path_length(node.right, depth + 1)
  end
  local total = 0
  for _ = 1, 4 do
    local root
    for _ = 1, 1500 do root = insert(root, random(1000000)) end
    total = total + path_length(root, 1)
  end
  return total
end

-- Strings: formats a log, then parses it and counts its words.
local function strings()
  local verbs = { "get", "put", "list", "delete", "move" }
  local lines = {}
  for i = 1, 3000 do
    lines[i] = ("%05d %s /shelf%d/item%x size=%d"):format(
      i, verbs[random(#verbs)], random(40), random(900), random(50000))
  end
  local log = table.concat(lines, "\n")
  local counts, distinct, bytes = {}, 0, 0
  for verb, path, size in log:gmatch("%d+ (%a+) (%S+) size=(%d+)") do
    local key = verb:upper() .. ":" .. path:sub(2, path:find("/", 2, true) - 1)
    if not counts[key] then distinct = distinct + 1 end
    counts[key] = (counts[key] or 0) + 1
    bytes = bytes + tonumber(size)
  end
  return distinct + bytes + #log:gsub("item(%x+)", "<%1>")
end

-- Sorting: records through a comparison function, and plain numbers.
local function sorting()
  local records, numbers = {}, {}
  for i = 1, 3000 do records[i] = { id = i, score = random(500) } end
  for i = 1, 6000 do numbers[i] = random(1000000) end
  table.sort(records, function(a, b)
    if a.score ~= b.score then return a.score > b.score end
    return a.id < b.id
  end)
  table.sort(numbers)
  return records[100].id + numbers[3000]
end

-- Closures and methods: a pipeline of iterators feeds objects with a metatable.
local Account = {}
Account.__index = Account
function Account:deposit(amount)
  self.balance = self.balance + amount
  self.largest = math.max(self.largest, amount)
end

local function closures()
  local function range(last)
    local i = 0
    return function()
      i = i + 1
      if i <= last then return i end
    end
  end
  local function map(source, transform)
    return function()
      local value = source()
      return value and transform(value)
    end
  end
  local accounts, total = {}, 0
  for i = 1, 200 do
    local account = setmetatable({ balance = 0, largest = 0 }, Account)
    for amount in map(range(150), function(n) return n * i % 97 end) do account:deposit(amount) end
    accounts[i] = account
  end
  for _, account in ipairs(accounts) do total = total + account.balance + account.largest end
  return total
end

-- Arrays and arithmetic: the edit distance between two sequences.
local function arrays()
  local length = 300
  local a, b, above = {}, {}, { [0] = 0 }
  for i = 1, length do a[i], b[i], above[i] = random(4), random(4), i end
  for i = 1, length do
    local row = { [0] = i }
    for j = 1, length do
      local best = above[j - 1] + (a[i] == b[j] and 0 or 1)
      if above[j] + 1 < best then best = above[j] + 1 end
      if row[j - 1] + 1 < best then best = row[j - 1] + 1 end
      row[j] = best
    end
    above = row
  end
  return above[length]
end

for round = 1, ROUNDS do
  print(round, trees(), strings(), sorting(), closures(), arrays())
end
