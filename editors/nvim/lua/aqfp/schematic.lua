-- Shows the schematic in the system's viewer for SVG.
local server = require("aqfp.server")

local M = {}

---@type table<integer, string?> One file for each buffer, so that a viewer can reload it.
local files = {}

---@param target aqfp.Target
---@param around? string
function M.show(target, around)
  local params = server.params(target)
  params.around = around
  params.theme = vim.o.background
  server.request(target, "aqfp/schematic", params, function(schematic)
    local file = files[target.buffer] or vim.fn.tempname() .. ".svg"
    files[target.buffer] = file
    vim.fn.writefile(vim.split(schematic.svg, "\n"), file, "b")
    local _, failure = vim.ui.open(file)
    if failure then
      server.warn(("the schematic is in %s, but no viewer was found"):format(file))
    else
      vim.notify("aqfp: the schematic is in " .. file)
    end
  end)
end

return M
