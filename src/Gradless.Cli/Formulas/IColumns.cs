namespace Gradless.Cli.Formulas;

/// <summary>Lists of data that formulas may name.</summary>
internal interface IColumns
{
    /// <summary>The names to offer in a message.</summary>
    IEnumerable<string> Names { get; }

    /// <summary>Whether a column answers to this name.</summary>
    bool Has(string name);

    /// <summary>A column's numbers. They are asked for only when every formula has been parsed.</summary>
    double[] Values(string name);

    /// <summary>A date as a column of dates counts it; or null if the text is no date, or there is no such column.</summary>
    double? DayOf(string text) => null;

    /// <summary>The formula, or if the rows are in groups and it needs that, its numbers for one group after another.</summary>
    Formula ByGroups(Formula formula) => formula;
}
