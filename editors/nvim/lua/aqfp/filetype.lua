-- Verilog, Coq and V share `.v`, and Neovim takes a Verilog attribute for a Coq comment.
local M = {}

local LINES_READ = 500
local V_PROJECT = { "v.mod" }
local COQ_PROJECT = { "_CoqProject", "_RocqProject" }
--- Space, comments, attributes and directives.
local PREAMBLE = { "^%s+", "^//[^\n]*", "^/%*.-%*/", "^%(%*.-%*%)", "^`[^\n]*" }

--- Whether the first code is a module header. Coq's is `Module`, and V's has no `(` or `;`.
---@param text string
---@return boolean
local function starts_as_verilog(text)
  local at = 1
  repeat
    local start = at
    for _, pattern in ipairs(PREAMBLE) do
      at = at + #(text:match(pattern, at) or "")
    end
  until at == start
  return (text:find("^module%s+[%w_$]+%s*[(#;]", at) or text:find("^module%s+\\", at)) ~= nil
end

---@param buffer? integer
---@return string
local function first_lines(buffer)
  if not (buffer and buffer > 0 and vim.api.nvim_buf_is_loaded(buffer)) then
    return ""
  end
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, LINES_READ, false), "\n")
end

---@param buffer? integer
---@return boolean
function M.has_verilog(buffer)
  return starts_as_verilog(first_lines(buffer))
end

---@param path string
---@param buffer integer
---@return string?
function M.detect(path, buffer)
  if vim.g.filetype_v then
    return vim.g.filetype_v
  end
  local text = first_lines(buffer)
  if text:find("%S") then
    return starts_as_verilog(text) and "verilog" or require("vim.filetype.detect").v(path, buffer)
  elseif vim.fs.root(path, V_PROJECT) then
    return "v"
  end
  return vim.fs.root(path, COQ_PROJECT) and "coq" or "verilog"
end

return M
