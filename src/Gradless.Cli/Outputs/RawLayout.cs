using Gradless.Cli.Formulas;

namespace Gradless.Cli.Outputs;

/// <summary>
/// Where each output stands among an evaluation's raw numbers. The first evaluation settles it, for the run and for its journal.
/// </summary>
internal sealed class RawLayout
{
    private readonly OrderedDictionary<string, Operand> places = [];

    public RawLayout(OutputLayout outputs)
    {
        Outputs = outputs;
        foreach (var (name, length, isList) in outputs.Outputs)
        {
            places[name] = new(Count, length, isList);
            Count += length;
        }
    }

    /// <summary>That of a function with one value, which has no name.</summary>
    public static RawLayout Unnamed { get; } = new(new([new(OutputRule.Unnamed, 1, IsList: false)]));

    /// <summary>The layout as a journal keeps it.</summary>
    public OutputLayout Outputs { get; }

    public int Count { get; }

    public IReadOnlyDictionary<string, Operand> Places => places;
}
