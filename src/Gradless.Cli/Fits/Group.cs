using Gradless.Cli.Options;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>Rows that belong together: one experiment, subject or file. Data that are not split are one group, with no name.</summary>
/// <param name="Name">Its value of the --group column, or its file's name.</param>
/// <param name="AllRows">Its rows in the files.</param>
internal sealed record Group(string Name, int[] AllRows)
{
    /// <summary>Those of its rows that --where selects.</summary>
    public int[] Rows { get; init; } = AllRows;

    /// <summary>Splits the rows by a column, or else by their files. The groups come in the order of their first rows.</summary>
    /// <param name="files">The data.</param>
    /// <param name="column">The value of --group.</param>
    /// <param name="warn">Takes a warning.</param>
    public static Group[] Split(DataFiles files, Given? column, Action<string> warn)
    {
        if (column is null)
        {
            string[] names = NamesOf(files.Tables);
            return [.. files.Rows.GroupBy(row => files.Locate(row).File).Select(file => new Group(names[file.Key], [.. file]))];
        }

        var field = files.Find(column.Text) ?? throw column.Error(
            $"is {Wording.Quote(column.Text)}, which is no column.{Wording.Suggest(column.Text, files.Names)} "
            + files.Tables[0].Describe());

        bool isNumeric = field.IsNumeric(files.Rows);
        string KeyOf(int row) => isNumeric ? Numbers.Exact(field.NumberAt(row)) : field.TextAt(row);
        bool HasKey(int row) => IsName(KeyOf(row));

        List<Group> groups = [];
        if (files.Rows.Where(row => !HasKey(row)).Select(field.TextAt).FirstOrDefault(text => text.Any(char.IsLetter)) is { } word)
        {
            warn($"Under {Wording.Quote(field.Header)}, {Wording.Quote(word)} is taken as a missing cell, and not as a group.");
        }

        foreach (var rows in files.Rows.Where(HasKey).GroupBy(KeyOf))
        {
            string[] spellings = [.. rows.Select(field.TextAt).Distinct()];
            groups.Add(new(isNumeric && spellings[0].Contains(',') ? rows.Key : spellings[0], [.. rows]));
            if (spellings is [var one, var other, ..])
            {
                warn($"Under {Wording.Quote(field.Header)}, {Wording.Quote(one)} and {Wording.Quote(other)} are equal: one group.");
            }
        }

        if (groups.GroupBy(group => group.Name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(alike => alike.Count() > 1) is { } twins)
        {
            warn($"The groups {string.Join(" and ", twins.Select(group => Wording.Quote(group.Name)))} differ only in their capitals.");
        }

        return [.. groups];
    }

    /// <summary>Whether a cell of text says anything. A control group and sodium are spelt as missing numbers are.</summary>
    public static bool IsName(string cell) => !Cell.IsMissing(cell) || cell is "None" or "none" or "NONE" or "Na";

    /// <summary>The files' names, as short as they can be while they differ.</summary>
    private static string[] NamesOf(Table[] tables)
    {
        Func<string, string>[] forms =
            [_ => "", path => Path.GetFileNameWithoutExtension(path), path => Path.ChangeExtension(path, null), path => path];
        return forms.Select(form => Array.ConvertAll(tables, table => form(table.ShownAs)))
            .First(names => names.Distinct().Count() == names.Length);
    }
}
