using System.Buffers;

namespace Gradless.Cli.Tables;

/// <summary>A line of a text file or a row of a sheet, with its cells trimmed.</summary>
/// <param name="Number">Its number from 1, as an editor or a spreadsheet shows it.</param>
/// <param name="Cells">The cells' text.</param>
internal readonly record struct Row(int Number, string[] Cells)
{
    private static readonly SearchValues<char> RuleCharacters = SearchValues.Create("-=_+: ");

    /// <summary>The number of cells up to the last that holds something.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    /// <summary>Whether it is empty, or a rule such as <c>-----</c>. One dash or two are a missing cell.</summary>
    public bool IsBlank => Array.TrueForAll(Cells, cell => cell is not ("-" or "--") && !cell.AsSpan().ContainsAnyExcept(RuleCharacters));

    public bool HasNumber => Array.Exists(Cells, Cell.IsNumber);

    public int NumberCount => Cells.Count(Cell.IsNumber);

    public int WordCount => Cells.Count(Cell.IsWord);

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
