-- Writes bzip2's input: sentences of invented words, whose frequencies fall off as those of a
-- natural language do, and some of which tend to follow each other.
local BYTES = 6000000
local VOCABULARY = 20000

local seed = 1
local function random(limit)
  seed = (seed * 48271) % 2147483647
  return seed % limit + 1
end

-- Each doubling of the rank is equally likely, so a word's frequency is about 1 / rank.
local function zipf(count)
  local rank
  repeat
    local base = 1 << (random(15) - 1)
    rank = base + random(base) - 1
  until rank <= count
  return rank
end

local onsets = { "t", "s", "", "r", "n", "l", "th", "d", "m", "c", "p", "w", "b", "st", "g", "f" }
local rimes = { "e", "a", "o", "i", "er", "an", "in", "u", "es", "on", "ed", "ou", "ing", "y" }
local words, follower = {}, {}
for rank = 1, VOCABULARY do
  local word = ""
  for _ = 1, rank < 50 and 1 or 1 + random(2) do
    word = word .. onsets[zipf(#onsets)] .. rimes[zipf(#rimes)]
  end
  words[rank], follower[rank] = word, zipf(VOCABULARY)
end

local written = 0
while written < BYTES do
  local sentence, rank = {}, zipf(VOCABULARY)
  for i = 1, 4 + random(16) do
    sentence[i] = words[rank]
    rank = random(3) == 1 and follower[rank] or zipf(VOCABULARY)
  end
  local text = table.concat(sentence, " "):gsub("^%l", string.upper) .. ".\n"
  io.write(text)
  written = written + #text
end
