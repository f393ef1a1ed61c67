namespace Gradless;

/// <summary>Alternatives whose order means nothing: bare choices, or the rows of a catalogue. A value is an index.</summary>
/// <param name="rows">Each alternative's numbers, with NaN for a missing one. Bare choices have none.</param>
internal sealed class ChoiceValues(double[][] rows) : AllowedValues
{
    public double[][] Rows => rows;

    /// <summary>What the user calls each alternative, if they have names.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>What the user calls each of a row's numbers.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>The catalogue's other columns, which the search does not use.</summary>
    public IReadOnlyList<(string Name, string[] Cells)> TextColumns { get; init; } = [];

    internal override long FirstPlace => 0;

    internal override long LastPlace => rows.Length - 1;

    /// <summary>Bare choices with these names.</summary>
    public static ChoiceValues Named(IReadOnlyList<string> names) => new([.. names.Select(_ => Array.Empty<double>())]) { Names = names };

    internal override double ValueAt(long place) => place;
}
