namespace Gradless;

/// <summary>How a value stands to its variable's bounds.</summary>
internal enum BoundState
{
    Free,

    /// <summary>The bounds leave no room.</summary>
    Fixed,
    Lower,
    Upper,
}

/// <summary>All that a run is told of one variable.</summary>
/// <param name="Name">What messages and journals call it.</param>
/// <param name="Start">Its first value.</param>
internal sealed record Variable(string Name, double Start)
{
    /// <summary>Bounds closer than this share of a variable are a few doubles apart, and leave no room for a difference.</summary>
    private const double LeastRoom = 1e-14;

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>The size of a large change in it, if the user has said.</summary>
    public double? TypicalSize { get; init; }

    /// <summary>Set if the function sees it rounded.</summary>
    public AxisGrid? Grid { get; init; }

    /// <summary>The values that the user allows it, whatever its bounds. <see cref="Restricted"/> puts them into force.</summary>
    public AllowedValues? Values { get; init; }

    /// <summary>The values that it may take, if it is discrete. They are then its <see cref="Grid"/>.</summary>
    public ValueRange? Allowed { get => Grid as ValueRange; init => Grid = value ?? Grid; }

    /// <summary>Each alternative's name, if it is a choice that has them. Its value is then an index into these.</summary>
    public IReadOnlyList<string>? ChoiceNames => ((Values ?? Allowed?.Values) as ChoiceValues)?.Names;

    /// <summary>What the user should be told about how it was read.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whether the user gave its bounds and no start.</summary>
    public bool StartsInTheMiddle { get; init; }

    public bool HasBothBounds => double.IsFinite(Lower) && double.IsFinite(Upper);

    /// <summary>Whether two bounds let a variable move from a value.</summary>
    public static bool LeaveRoom(double lower, double upper, double value) => upper - lower > LeastRoom * Math.Abs(value);

    /// <summary>This variable with its start and its bounds on its <see cref="Values"/>; null if none lies within the bounds.</summary>
    public Variable? Restricted() => Values is null ? this : Values.Within(Lower, Upper) is { } range ? On(range) : null;

    /// <summary>This variable with its start and its bounds on some values, which become its grid.</summary>
    public Variable On(ValueRange range) => this with
    {
        Allowed = range,
        Start = range.Round(Start),
        Lower = range.HasLowest ? range.Lowest : Lower,
        Upper = range.HasHighest ? range.Highest : Upper,
    };

    /// <summary>The value that the function sees.</summary>
    public double Round(double value) => Grid?.Round(value) ?? value;

    /// <summary>
    /// The first guess at how far it may have to move from a value: the user's word, or else the value's own size, or else 1;
    /// never more than the room between its bounds.
    /// </summary>
    public double SizeAt(double value) => Math.Min(TypicalSize ?? (value == 0 ? 1 : Math.Abs(value)), Upper - Lower);

    /// <summary>On a grid, a value is on its bound when it can come no nearer.</summary>
    public BoundState BoundAt(double value) =>
        double.IsNaN(value) ? BoundState.Free
        : !LeaveRoom(Lower, Upper, value) ? BoundState.Fixed
        : Allowed?.Choices is not null ? BoundState.Free
        : double.IsFinite(Lower) && value <= Round(Lower) ? BoundState.Lower
        : double.IsFinite(Upper) && value >= Round(Upper) ? BoundState.Upper
        : BoundState.Free;
}
