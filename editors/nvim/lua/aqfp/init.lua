-- The plugin's public functions. See `:help aqfp`.
local M = {}

--- The server's last word on a buffer, or nil if it holds no netlist.
---@param buffer? integer The current one by default.
---@return aqfp.Status?
function M.status(buffer)
  return require("aqfp.status").get(buffer or 0)
end

--- Such as `4 phases · 158 cells (158 to insert) · 502 JJ · depth 17`, for `%{}` in 'statusline'.
---@param buffer? integer The current one by default.
---@return string
function M.statusline(buffer)
  local status = M.status(buffer)
  return status and require("aqfp.status").summary(status) or ""
end

return M
