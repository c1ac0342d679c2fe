-- The bundled engine's reader: Pandoc's Markdown, but quicker on large tables, which take most of its time.
-- A row with no markup in it moves to the metadata, from which tables.lua puts it back.

os.setlocale("C") -- As in chapter.lua.

local function is_plain(row)
  return row:find("^| .* |$") and not (row:find("[^%w |,.%%+()/\128-\255-]") or row:find("%-%-") or row:find("%.%.") or row:find("%a%. +[^ |]"))
end

function Reader(input, options)
  local lifted = {}
  local source = tostring(input):gsub('(\n:::: {#tbl%-[^\n]* csv="[^\n]*")(}\n|[^\n]*\n|[-:|]+)\n(|.-)\n\n', function(opening, head, body)
    local kept, plain, at = {}, {}, 0
    for row in body:gmatch("[^\n]+") do
      at = at + 1
      if is_plain(row) then plain[#plain + 1] = at .. row else kept[#kept + 1] = "\n" .. row end
    end
    lifted[#lifted + 1] = table.concat(plain, "\n")
    return ('%s plain="%d"%s%s\n\n'):format(opening, #lifted, head, table.concat(kept))
  end)
  local doc = pandoc.read(source, "markdown", options)
  doc.meta["plain-rows"] = lifted
  return doc
end
