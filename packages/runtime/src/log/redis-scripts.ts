// Each operation of the log is one script, so it is atomic. A stream has two keys: its entries, and a hash with its
// counters and cursors. An entry's Redis id is `<id>-<offset>`, the offset being the size of all earlier entries.

/** A process that has not been heard from for this long has lost what it held. */
const LEASE_MS = 10_000;

/** Ends the name of a holder that other replicas may replace. */
export const REPLICA_MARK = '*';

/** At `maxmemory` only new input is refused: the work that empties the log must go on. */
const EVEN_WHEN_FULL = '#!lua flags=allow-oom\n';

const SIZE = `
local function size(entries, meta)
  local last, offset = unpack(redis.call('HMGET', meta, 'last', 'offset'))
  last, offset = tonumber(last) or 0, tonumber(offset) or 0
  local oldest = redis.call('XRANGE', entries, '-', '+', 'COUNT', 1)[1]
  if not oldest then return { last + 1, last, 0 } end
  local id, start = oldest[1]:match('(%d+)-(%d+)')
  return { tonumber(id), last, offset - tonumber(start) }
end`;

const APPEND = `
local function append(entries, meta, atMs, values, from)
  local last, offset = unpack(redis.call('HMGET', meta, 'last', 'offset'))
  last, offset = tonumber(last) or 0, tonumber(offset) or 0
  if from > #values then return last end
  for index = from, #values do
    last = last + 1
    redis.call('XADD', entries, string.format('%.0f-%.0f', last, offset), 'at', atMs, 'json', values[index])
    offset = offset + #values[index]
  end
  redis.call('HSET', meta, 'last', string.format('%.0f', last), 'offset', string.format('%.0f', offset))
  return last
end`;

// A killed process's socket closes at once, so its work is taken over without waiting for the lease to end.
const HEARD = `
local function nowMs()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
local function heardIfAlive(processes, process)
  local heard = tonumber(redis.call('HGET', processes, process))
  if not heard or math.abs(nowMs() - heard) > ${LEASE_MS} then return nil end
  return redis.call('PUBSUB', 'NUMSUB', 'fringewatch:alive:' .. process)[2] > 0 and heard or nil
end
local function processOf(holder)
  return holder:match('^(.*)#')
end`;

export const SCRIPTS = {
  /** Keys: about, processes. Arguments: format, a new identity, process. Returns the stored format and identity. */
  heartbeat: {
    numberOfKeys: 2,
    lua: `${EVEN_WHEN_FULL}${HEARD}
      local kind = redis.call('TYPE', KEYS[1]).ok
      local format = kind == 'hash' and redis.call('HGET', KEYS[1], 'format')
      if kind ~= 'none' and format ~= ARGV[1] then return { format } end
      redis.call('HSETNX', KEYS[1], 'format', ARGV[1])
      redis.call('HSETNX', KEYS[1], 'identity', ARGV[2])
      if redis.call('HSET', KEYS[2], ARGV[3], string.format('%.0f', nowMs())) == 1 then
        for _, process in ipairs(redis.call('HKEYS', KEYS[2])) do
          if process ~= ARGV[3] and not heardIfAlive(KEYS[2], process) then redis.call('HDEL', KEYS[2], process) end
        end
      end
      return redis.call('HMGET', KEYS[1], 'format', 'identity')`,
  },
  /** Keys: entries, meta. Arguments: limit or -1, channel or '', time, values. Returns the last id, or -1 when full. */
  append: {
    numberOfKeys: 2,
    lua: `#!lua\n${SIZE}${APPEND}
      if ARGV[1] ~= '-1' and size(KEYS[1], KEYS[2])[3] >= tonumber(ARGV[1]) then return -1 end
      if ARGV[2] ~= '' then redis.call('PUBLISH', ARGV[2], '') end
      return append(KEYS[1], KEYS[2], ARGV[3], ARGV, 4)`,
  },
  /** Keys: entries. Arguments: first id, count, bytes. Returns id, time and text of each. */
  read: {
    numberOfKeys: 1,
    lua: `${EVEN_WHEN_FULL}
      local cells, from, count, bytes = {}, ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
      while count > 0 do
        local chunk = redis.call('XRANGE', KEYS[1], from, '+', 'COUNT', math.min(count, 32))
        for _, entry in ipairs(chunk) do
          cells[#cells + 1], cells[#cells + 2], cells[#cells + 3] = entry[1], entry[2][2], entry[2][4]
          from, count, bytes = '(' .. entry[1], count - 1, bytes - #entry[2][4]
          if bytes <= 0 then return cells end
        end
        if #chunk < 32 then break end
      end
      return cells`,
  },
  size: { numberOfKeys: 2, lua: `${EVEN_WHEN_FULL}${SIZE} return size(KEYS[1], KEYS[2])` },
  /**
   * Keys: entries, meta, processes. Arguments: consumer, holder. Returns 1, position, state; or 0, heard, owner.
   * Among replicas, the one whose name hashes highest with the stream's wins, so each gets about as many streams.
   */
  claim: {
    numberOfKeys: 3,
    lua: `${EVEN_WHEN_FULL}${SIZE}${HEARD}
      local holder = redis.call('HGET', KEYS[2], 'holder:' .. ARGV[1])
      if holder and processOf(holder) ~= processOf(ARGV[2]) then
        local heard = heardIfAlive(KEYS[3], processOf(holder))
        local function rank(name) return redis.sha1hex(processOf(name) .. KEYS[1]) end
        local function isReplica(name) return name:sub(-1) == '${REPLICA_MARK}' end
        local outranks = isReplica(holder) and isReplica(ARGV[2]) and rank(ARGV[2]) > rank(holder)
        if heard and not outranks then return { 0, string.format('%.0f', heard), processOf(holder) } end
      end
      redis.call('HSET', KEYS[2], 'holder:' .. ARGV[1], ARGV[2])
      redis.call('HSETNX', KEYS[2], 'position:' .. ARGV[1], string.format('%.0f', size(KEYS[1], KEYS[2])[1] - 1))
      return { 1, unpack(redis.call('HMGET', KEYS[2], 'position:' .. ARGV[1], 'state:' .. ARGV[1])) }`,
  },
  /**
   * Keys: meta, output entries, output meta. Arguments: consumer, holder, position, state or '', channel, time, values.
   * Returns the last value's id, 0 if there is none, or -1 for a holder that has lost the cursor.
   */
  commit: {
    numberOfKeys: 3,
    lua: `${EVEN_WHEN_FULL}${APPEND}
      if redis.call('HGET', KEYS[1], 'holder:' .. ARGV[1]) ~= ARGV[2] then return -1 end
      local last = 0
      if #ARGV >= 7 then
        last = append(KEYS[2], KEYS[3], ARGV[6], ARGV, 7)
        redis.call('PUBLISH', ARGV[5], '')
      end
      redis.call('HSET', KEYS[1], 'position:' .. ARGV[1], ARGV[3])
      if ARGV[4] ~= '' then redis.call('HSET', KEYS[1], 'state:' .. ARGV[1], ARGV[4]) end
      return last`,
  },
  /** Keys: meta. Returns each consumer and its position. */
  positions: {
    numberOfKeys: 1,
    lua: `${EVEN_WHEN_FULL}
      local pairs = {}
      for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
        local consumer = field:match('^position:(.*)')
        if consumer then pairs[#pairs + 1] = { consumer, redis.call('HGET', KEYS[1], field) } end
      end
      return pairs`,
  },
  /** Keys: entries, meta, processes. Arguments: holder, count, lead. First takes over from the dead and its own past. */
  take: {
    numberOfKeys: 3,
    lua: `${EVEN_WHEN_FULL}${SIZE}${HEARD}
      local cells, count = {}, tonumber(ARGV[2])
      local first, last = unpack(size(KEYS[1], KEYS[2]))
      if first > last then return cells end
      local function add(entries)
        for _, entry in ipairs(entries) do
          cells[#cells + 1], cells[#cells + 2], cells[#cells + 3] = entry[1], entry[2][2], entry[2][4]
          count = count - 1
        end
      end
      local members = redis.pcall('XINFO', 'CONSUMERS', KEYS[1], 'solvers')
      if members.err then
        redis.call('XGROUP', 'CREATE', KEYS[1], 'solvers', '0', 'MKSTREAM')
        members = {}
      end
      for _, member in ipairs(members) do
        local holder, pending, process = member[2], member[4], processOf(member[2])
        if count > 0 and holder ~= ARGV[1] and (process == processOf(ARGV[1]) or not heardIfAlive(KEYS[3], process)) then
          if pending == 0 then redis.call('XGROUP', 'DELCONSUMER', KEYS[1], 'solvers', holder) end
          for _, left in ipairs(redis.call('XPENDING', KEYS[1], 'solvers', '-', '+', count, holder)) do
            add(redis.call('XCLAIM', KEYS[1], 'solvers', ARGV[1], 0, left[1]))
          end
        end
      end
      if last > first + ARGV[3] then
        local group = redis.call('XINFO', 'GROUPS', KEYS[1])[1]
        for index = 1, #group, 2 do
          if group[index] == 'last-delivered-id' then
            count = math.min(count, first + ARGV[3] - math.max(first - 1, tonumber(group[index + 1]:match('%d+'))))
          end
        end
      end
      local fresh = count > 0 and redis.call('XREADGROUP', 'GROUP', 'solvers', ARGV[1], 'COUNT', count, 'STREAMS', KEYS[1], '>')
      if fresh then add(fresh[1][2]) end
      return cells`,
  },
  /** Keys: entries, output entries, output meta. Arguments: holder, channel, time, then each id and its answer. */
  settle: {
    numberOfKeys: 3,
    lua: `${EVEN_WHEN_FULL}${APPEND}
      local answers = {}
      for index = 4, #ARGV, 2 do
        local pending = redis.pcall('XPENDING', KEYS[1], 'solvers', ARGV[index], ARGV[index], 1, ARGV[1])[1]
        if pending then
          redis.call('XACK', KEYS[1], 'solvers', pending[1])
          redis.call('XDEL', KEYS[1], pending[1])
          answers[#answers + 1] = ARGV[index + 1]
        end
      end
      append(KEYS[2], KEYS[3], ARGV[3], answers, 1)
      return redis.call('PUBLISH', ARGV[2], '')`,
  },
};
