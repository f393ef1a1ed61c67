using Gradless.Cli.Formulas;

namespace Gradless.Cli.Outputs;

/// <summary>
/// Where each output stands among an evaluation's raw numbers. The first evaluation settles it, for the run and for its journal.
/// </summary>
internal sealed class RawLayout
{
    private readonly OrderedDictionary<string, Operand> places = [];

    /// <param name="outputs">The outputs.</param>
    /// <param name="cases">How many cases there are. An output that each has, as in <c>stress[storm]</c>, is also one list.</param>
    public RawLayout(OutputLayout outputs, int cases = 0)
    {
        Outputs = outputs;
        foreach (var (name, length, isList) in outputs.Outputs)
        {
            places[name] = new(Count, length, isList);
            Count += length;
        }

        foreach (var members in places.ToLookup(each => cases > 0 ? CompoundName.AsMember(each.Key)?.Whole : null, each => each.Value))
        {
            if (members.Key is { } whole && members.Count() == cases)
            {
                places[whole] = new(members.First().Offset, members.Sum(member => member.Length), IsList: true);
            }
        }
    }

    /// <summary>That of a function with one value, which has no name.</summary>
    public static RawLayout Unnamed { get; } = new(new([new(OutputRule.Unnamed, 1, IsList: false)]));

    /// <summary>The layout as a journal keeps it.</summary>
    public OutputLayout Outputs { get; }

    public int Count { get; }

    public IReadOnlyDictionary<string, Operand> Places => places;
}
