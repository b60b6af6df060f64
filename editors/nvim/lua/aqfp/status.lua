-- Keeps each buffer's `aqfp/status`.
local M = {}

--- The figures are absent while it is blocked.
---@class aqfp.Status
---@field uri string
---@field version integer
---@field state "optimizing"|"settled"|"blocked"
---@field netlist boolean
---@field reason? string
---@field progress? number
---@field missing integer
---@field buffers_and_splitters integer
---@field jj integer
---@field depth integer
---@field phases integer
---@field step_cycles? integer Only with registers.

---@type table<integer, aqfp.Status?>
local statuses = {}

---@param buffer integer
local function announce(buffer)
  vim.api.nvim_exec_autocmds("User", { pattern = "AqfpStatus", data = { buffer = buffer } })
  vim.cmd.redrawstatus({ bang = true })
end

---@param status aqfp.Status
---@param client_id integer
function M.receive(status, client_id)
  local buffer = require("aqfp.unnamed").buffer_of(status.uri, client_id)
  if not buffer or not require("aqfp.server").client(buffer) then
    return
  end
  -- Hints are switched on for every server of the buffer, so wait until it proves to be a netlist.
  if status.netlist and not statuses[buffer] and vim.g.aqfp_hints ~= false then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if status.netlist or statuses[buffer] then
    statuses[buffer] = status
    announce(buffer)
  end
end

---@param buffer integer
function M.forget(buffer)
  statuses[buffer] = nil
  vim.schedule(function()
    announce(buffer)
  end)
end

---@param buffer integer
---@return aqfp.Status?
function M.get(buffer)
  local status = statuses[buffer == 0 and vim.api.nvim_get_current_buf() or buffer]
  return status and status.netlist and status or nil
end

---@param status aqfp.Status
---@return string
function M.summary(status)
  if status.state == "blocked" then
    return "AQFP blocked"
  end
  local missing = status.missing > 0 and (" (%d to insert)"):format(status.missing) or ""
  local parts = {
    ("%d phases"):format(status.phases),
    ("%d cells%s"):format(status.buffers_and_splitters, missing),
    ("%d JJ"):format(status.jj),
    ("depth %d"):format(status.depth),
  }
  if status.step_cycles then
    local plural = status.step_cycles == 1 and "" or "s"
    table.insert(parts, ("step %d cycle%s"):format(status.step_cycles, plural))
  end
  -- No percent sign: some statusline plugins would read it as an item.
  if status.state == "optimizing" then
    table.insert(parts, ("optimizing %d/100"):format(math.floor((status.progress or 0) * 100)))
  end
  return table.concat(parts, " · ")
end

return M
