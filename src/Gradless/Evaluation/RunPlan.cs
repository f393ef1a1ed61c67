using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>What a run evaluates, and its limits: the checked options, as the <see cref="Gateway"/> needs them.</summary>
/// <param name="Goal">What the values are for. A method always minimises: to maximise, the gateway negates the objective's terms.</param>
/// <param name="Start">The start of a minimisation, or the point of a derivative.</param>
/// <param name="Box">The bounds.</param>
/// <param name="Budget">The most evaluations.</param>
/// <param name="Options">The user's options.</param>
internal sealed record RunPlan(Goal Goal, double[] Start, Box Box, int Budget, RunOptions Options)
{
    /// <summary>The variables, each described as a whole, whether the user gave them so or as lists.</summary>
    public IReadOnlyList<Variable> Variables => field ??= Options.Variables ??
    [
        .. Start.Select((start, i) => new Variable(Names?[i] ?? FormattableString.Invariant($"x[{i}]"), start)
        {
            Lower = Box.Lower(i),
            Upper = Box.Upper(i),
            TypicalSize = Options.TypicalSizeOf(i),
            Grid = Options.Grid?.Along(i),
        }),
    ];

    /// <summary>The variables' names, if the user gave them as a list.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    public bool HasDiscreteVariables => Options.Variables?.Any(variable => variable.Allowed is not null) == true;

    /// <summary>How many values the method gets from one evaluation.</summary>
    public int Outputs { get; init; } = 1;

    /// <summary>How many numbers the function gives, and the journal keeps.</summary>
    public int RawCount => Options.Raw?.Count ?? Outputs;

    /// <summary>What the values are for; null if nothing is ranked. Nobody changes these: each descent gets a copy.</summary>
    public OutputRoles? Roles { get; init; }

    public VariableConstraints? VariableConstraints { get; init; }

    /// <summary>The <see cref="VariableConstraints"/> if the start meets them, since then no point that breaks them is evaluated.</summary>
    public VariableConstraints? EnforcedConstraints { get; init; }

    /// <summary>Whether points pass through an <see cref="EvaluationCache"/>. With a grid they always do.</summary>
    public bool Caches { get; init; }

    public int BatchSize { get; init; } = 1;

    public TimeSpan? MaxTime { get; init; } = Options.TimeLimit;

    /// <summary>The factor between the user's objective and the method's.</summary>
    public double Sign => Goal == Goal.Maximize ? -1 : 1;

    /// <summary>A constant in the method's objective that is no part of the user's.</summary>
    public double Baseline { get; init; }

    /// <summary>The user's value, from the method's objective.</summary>
    public double ValueOf(double objective) => Sign * (objective - Baseline);

    /// <summary>Whether this run could have evaluated a point.</summary>
    public bool Admits(ReadOnlySpan<double> point)
    {
        for (int i = 0; Options.Grid is { } grid && i < point.Length; i++)
        {
            if (grid.AllowedValuesOf(i) is { } allowed && allowed.Round(point[i]) != point[i])
            {
                return false;
            }
        }

        return Box.Contains(point) && EnforcedConstraints?.AreMetAt(point) != false;
    }

    /// <summary>Makes the values, in the user's sign, from raw outputs that are finite or NaN.</summary>
    public void Map(ReadOnlySpan<double> point, ReadOnlySpan<double> raw, Span<double> values)
    {
        if (Options.Raw is null)
        {
            raw.CopyTo(values);
            return;
        }

        values.Fill(double.NaN);
        if (raw.ContainsAnyExcept(double.NaN))
        {
            Options.Raw.Map(point, raw, values);
        }
    }

    /// <summary>
    /// Turns one evaluation's values into the method's: its sign, and NaN for every failure. Returns whether all are finite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Normalize(Span<double> values)
    {
        for (int term = 0; Goal == Goal.Maximize && term < Roles!.Terms; term++)
        {
            values[term] = -values[term];
        }

        return (values.Length == 1 && double.IsFinite(values[0])) || MarkFailures(values);
    }

    /// <summary>Writes NaN over infinities, and returns whether every number is finite.</summary>
    public static bool MarkFailures(Span<double> numbers)
    {
        if (AreFinite(numbers))
        {
            return true;
        }

        foreach (ref double number in numbers)
        {
            number = double.IsFinite(number) ? number : double.NaN;
        }

        return false;
    }

    /// <summary>The doubles that are not finite are those with every exponent bit set, which vector code finds as two ranges.</summary>
    private static bool AreFinite(ReadOnlySpan<double> numbers)
    {
        ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(numbers);
        return !bits.ContainsAnyInRange(0x7FFUL << 52, ulong.MaxValue >> 1) && !bits.ContainsAnyInRange(0xFFFUL << 52, ulong.MaxValue);
    }
}
