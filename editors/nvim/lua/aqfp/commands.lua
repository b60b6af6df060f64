-- `:Aqfp`, and the commands behind the code lenses.
local actions = require("aqfp.actions")
local clocks = require("aqfp.clocks")
local server = require("aqfp.server")

local M = {}

local USUAL_PHASES = { "4", "8", "12", "16", "20" }

---@param action fun(target: aqfp.Target, argument?: string)
---@return fun(argument?: string)
local function at_cursor(action)
  return function(argument)
    local target = server.target(vim.api.nvim_get_current_buf())
    if target then
      target.position = vim.lsp.util.make_position_params(0, target.encoding).position
      action(target, argument)
    elseif not server.warn_if_missing() then
      server.warn("no server is attached to this buffer; see :checkhealth aqfp")
    end
  end
end

---@param target aqfp.Target
---@param argument? string
local function choose_clock(target, argument)
  if not argument then
    clocks.pick(target)
  elseif argument:find("^%d+$") then
    clocks.set(target, math.floor(tonumber(argument) or 0))
  else
    server.warn(("expected a number of phases, not `%s`"):format(argument))
  end
end

---@type table<string, { run: fun(argument?: string), takes_argument?: boolean }?>
local SUBCOMMANDS = {
  ["insert-all"] = {
    run = at_cursor(function(target)
      actions.apply(target, actions.INSERT_ALL)
    end),
  },
  strip = {
    run = at_cursor(function(target)
      actions.apply(target, actions.STRIP)
    end),
  },
  reoptimize = { run = at_cursor(actions.reoptimize) },
  resynthesize = {
    run = at_cursor(function(target)
      actions.resynthesize(target)
    end),
  },
  cancel = { run = actions.cancel },
  ["create-clocked"] = {
    run = at_cursor(function(target)
      actions.apply(target, actions.CREATE_CLOCKED)
    end),
  },
  clocks = { run = at_cursor(choose_clock), takes_argument = true },
  schematic = { run = at_cursor(require("aqfp.schematic").show), takes_argument = true },
  restart = { run = server.restart },
}

---@return string[]
local function names()
  local keys = vim.tbl_keys(SUBCOMMANDS)
  table.sort(keys)
  return keys
end

---@param words string[]
function M.run(words)
  local subcommand = SUBCOMMANDS[words[1]]
  if not subcommand then
    server.warn(("unknown command `%s`; use %s"):format(words[1], table.concat(names(), ", ")))
  elseif #words > (subcommand.takes_argument and 2 or 1) then
    server.warn(("too many arguments for `%s`"):format(words[1]))
  else
    subcommand.run(words[2])
  end
end

---@param lead string The word being completed.
---@param line string The command line up to the cursor.
---@return string[]
function M.complete(lead, line)
  local before = vim.trim(line:sub(1, #line - #lead):match("Aq%a*(.*)") or "")
  local candidates = before == "" and names() or before == "clocks" and USUAL_PHASES or {}
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, candidates)
end

--- These lenses and actions get a richer interface here than the server can give them.
---@param command lsp.Command
---@param buffer integer
function M.run_lens(command, buffer)
  local lens = assert(command.arguments)[1] --[[@as { position?: lsp.Position, kind?: string }]]
  local target = assert(server.target(buffer))
  target.position = lens.position
  if command.command == "aqfp.compareClocks" then
    clocks.pick(target)
  elseif lens.kind == actions.REOPTIMIZE then
    actions.reoptimize(target)
  elseif lens.kind == actions.RESYNTHESIZE or lens.kind == actions.RESYNTHESIZE_SELECTION then
    actions.resynthesize(target, lens)
  else
    local params = { command = command.command, arguments = command.arguments }
    server.request(target, "workspace/executeCommand", params)
  end
end

return M
