-- Compares clock schemes, and writes the chosen one into the file.
local server = require("aqfp.server")

local M = {}

---@class aqfp.SweepRow
---@field skip integer
---@field phases integer
---@field buffers_and_splitters integer
---@field jj integer
---@field depth integer
---@field latency_cycles number
---@field saving_percent number
---@field step_cycles? integer

---@param target aqfp.Target
---@param phases integer
function M.set(target, phases)
  local params = { textDocument = { uri = target.uri }, phases = phases }
  server.request(target, "aqfp/setClock", params, server.guarded_editor(target))
end

---@param row aqfp.SweepRow
---@param is_current boolean
---@return string
local function describe(row, is_current)
  return ("%2d phases: %d cells, %d JJ, depth %d, %g clock cycles%s%s%s"):format(
    row.phases,
    row.buffers_and_splitters,
    row.jj,
    row.depth,
    row.latency_cycles,
    row.step_cycles and (", step %d"):format(row.step_cycles) or "",
    row.skip > 0 and (", saves %.0f%%"):format(row.saving_percent) or "",
    is_current and " (current)" or ""
  )
end

---@param target aqfp.Target
function M.pick(target)
  server.request(target, "aqfp/sweep", server.params(target), function(sweep)
    vim.ui.select(sweep.rows, {
      prompt = "Clock scheme",
      format_item = function(row)
        return describe(row, row.skip == sweep.current_skip)
      end,
    }, function(row)
      if row then
        M.set(target, row.phases)
      end
    end)
  end)
end

return M
