using System.Collections.Immutable;

namespace Gradless;

/// <summary>One output of a program: a number, or a list of <paramref name="Length"/> numbers.</summary>
internal readonly record struct NamedOutput(string Name, int Length, bool IsList)
{
    public override string ToString() => IsList ? FormattableString.Invariant($"{Name}[{Length}]") : Name;
}

/// <summary>The names of an evaluation's raw outputs, whose numbers follow each other in this order.</summary>
internal sealed class OutputLayout
{
    public OutputLayout(IEnumerable<NamedOutput> outputs)
    {
        Outputs = [.. outputs];
        Count = Outputs.Sum(output => output.Length);
    }

    public ImmutableArray<NamedOutput> Outputs { get; }

    /// <summary>How many numbers there are in all.</summary>
    public int Count { get; }

    public override string ToString() => string.Join(", ", Outputs);
}
