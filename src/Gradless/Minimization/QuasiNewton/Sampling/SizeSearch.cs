namespace Gradless;

/// <summary>
/// Seeks one variable's size: a length over which the function is close to a parabola, and its curvature shows. A start may say nothing
/// of that, so the search leaps by ever larger factors until it has a size that is too short and one that is too long, and then bisects.
/// </summary>
/// <param name="guess">The first size to try.</param>
/// <param name="least">The least that the variable's rounding allows.</param>
/// <param name="most">The most that its bounds allow.</param>
internal sealed class SizeSearch(double guess, double least, double most)
{
    /// <summary>Enough to cross the range of doubles, and then to narrow it to <see cref="NarrowBracket"/>.</summary>
    private const int MostTries = 18;
    private const double NarrowBracket = 30;

    /// <summary>A size that is too long is cut to where a parabola would bend by this share of the value.</summary>
    private const double WantedBend = 1e-3;

    /// <summary>The first leap's limit, which is squared each time that it is used.</summary>
    private const double FirstCut = 1e-6, FirstGrowth = 50;

    /// <summary>A size is too short if the parabola's vertex lies this many offsets away.</summary>
    private const double FarthestVertex = 1e4;

    /// <summary>A bend is measured once it is this many deviations of rounding, which may be well above a unit in the last place.</summary>
    private const double LeastBend = 1000;

    /// <summary>
    /// Under random noise a size grows by small factors, and stays near its guess unless the change is far clearer than usual:
    /// far away, noise is bound to look like a change sooner or later, and a periodic function really has one.
    /// </summary>
    private const double GrowthInNoise = 3, LocalInNoise = 10, FarthestInNoise = 1e5;

    /// <summary>The change that a size must make under random noise, in deviations: near its guess, and further out.</summary>
    private const double LocalSignal = Significance.Clear, FarSignal = 2 * Significance.Clear;

    /// <summary>Where the value is 0, a size is cut until the bend is this, close to underflow. Any slope shows there.</summary>
    private const double Tiny = 1e-280;

    private readonly double first = guess;
    private double tooShort, tooLong = double.PositiveInfinity, cut = FirstCut, growth = FirstGrowth;
    private double firstCurvature;
    private bool isKeptShort;
    private int tries;

    private enum Fit
    {
        Blind,
        Short,
        Good,
        Long,
    }

    /// <summary>The size to sample next; 0 once the search is over.</summary>
    public double Next { get; private set; } = guess;

    public double Guess => first;

    /// <summary>The best size so far, and its samples, whose offsets are shares of it.</summary>
    public double Size { get; private set; } = guess;

    public DirectionalDifference Samples { get; private set; }

    /// <summary>The lesser change that the first size made.</summary>
    public double FirstChange { get; private set; }

    /// <summary>Whether a cut was needless: the first size showed the same curvature, so the function is a parabola that far.</summary>
    public bool IsParabola => firstCurvature / (Samples.Curvature * (first / Size) * (first / Size)) is > 0.5 and < 2;

    /// <summary>Whether the value changed at any size.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>Whether the search is over, or has seen no change in so many tries.</summary>
    public bool IsIdleAfter(int count) => Next == 0 || (!HasChanged && tries >= count);

    public void Read(in DirectionalDifference samples, double value, LocalNoise noise)
    {
        Fit fit = noise.IsRandom ? JudgeInNoise(samples, value, noise.Level) : Judge(samples, value, noise);
        HasChanged |= fit != Fit.Blind && samples.LargestChange > LeastBend * noise.Level;
        if (tries == 0)
        {
            (FirstChange, firstCurvature) = (samples.Samples == 2 ? samples.SmallestChange : 0, samples.Curvature);
        }

        if (tries++ == 0 || fit is Fit.Good or Fit.Short || (fit == Fit.Long && Samples.Samples < 2 && samples.Samples == 2))
        {
            (Size, Samples, isKeptShort) = (Next, samples, fit == Fit.Short);
        }

        (tooShort, tooLong) = fit == Fit.Long ? (tooShort, Next) : (Next, tooLong);
        double next = Math.Clamp(Next * (fit == Fit.Long ? Cut(samples, value) : Growth(samples, noise)), least, Math.Max(least, most));
        if (tooShort > 0 && tooLong < double.PositiveInfinity && !(next > 2 * tooShort && 2 * next < tooLong))
        {
            next = tooLong > NarrowBracket * tooShort ? Math.Sqrt(tooShort) * Math.Sqrt(tooLong) : 0;
        }

        bool isNearUnderflow = Leaps(samples, value) && Math.Abs(samples.Bend) < 100 * Tiny;
        bool isOver = fit == Fit.Good || isNearUnderflow || tries == MostTries || (next < 2 * Next && 2 * next > Next);
        Next = isOver || (noise.IsRandom && next > FarthestInNoise * first) ? 0 : next;
    }

    /// <summary>
    /// Whether the samples bend by more than the value itself, and by enough beside their slope that no parabola may fit.
    /// </summary>
    private static bool Leaps(in DirectionalDifference samples, double value) =>
        Math.Abs(samples.Bend) > Math.Max(Math.Abs(value), samples.LinearChange / 2);

    private Fit Judge(in DirectionalDifference samples, double value, LocalNoise noise)
    {
        if (samples.Samples == 2 && !Significance.IsAboveNoise(samples.LargestChange, noise.Level))
        {
            return Fit.Blind;
        }

        double rounding = Math.Max(noise.Level, NoiseFloor.OfArithmetic(samples.LargestChange)), bend = Math.Abs(samples.Bend);
        bool isClear = Significance.IsClear(samples.LargestChange, noise.Level);
        if (samples.Samples < 2 || (isClear && (Leaps(samples, value) || samples.LevelsOff || HasOtherSlope(samples, noise.Level))))
        {
            return Fit.Long;
        }

        bool isStraight = bend < LeastBend * rounding || samples.LinearChange > FarthestVertex * bend;
        return !(noise.IsAboveRounding ? !isClear : isStraight) ? Fit.Good : samples.Failures > 0 ? Fit.Long : Fit.Short;
    }

    private Fit JudgeInNoise(in DirectionalDifference samples, double value, double noise)
    {
        if (samples.Samples < 2 || (Next <= first && Leaps(samples, value) && Significance.IsClear(samples.Bend / 2, noise)))
        {
            return Fit.Long;
        }

        bool isLocal = Next <= LocalInNoise * first;
        return samples.LargestChange > (isLocal ? LocalSignal : FarSignal) * noise ? Fit.Good : isLocal ? Fit.Short : Fit.Blind;
    }

    /// <summary>Whether the slope differs by half from the one at a shorter size. That shows where an odd function has no bend.</summary>
    private bool HasOtherSlope(in DirectionalDifference samples, double noise)
    {
        double expected = Samples.Slope * (Next / Size);
        return isKeptShort && Samples.LinearChange > LeastBend * noise && Math.Abs(samples.Slope - expected) > Math.Abs(expected) / 2;
    }

    private double Cut(in DirectionalDifference samples, double value)
    {
        const double Mildest = 0.1, AfterFailure = 1e-5;
        double wantedBend = Math.Max(WantedBend * Math.Abs(value), Tiny);
        double wanted = samples.Samples < 2 ? AfterFailure * cut / FirstCut
            : Leaps(samples, value) && !samples.LevelsOff ? Math.Sqrt(wantedBend) / Math.Sqrt(Math.Abs(samples.Bend))
            : Math.Sqrt(cut);
        double factor = Math.Clamp(wanted, value == 0 ? 0 : cut, Mildest);
        cut *= cut;
        return factor;
    }

    /// <summary>To the parabola's vertex, if its bend shows. Otherwise the vertex lies at least as far as rounding could hide it.</summary>
    private double Growth(in DirectionalDifference samples, LocalNoise noise)
    {
        if (noise.IsRandom)
        {
            return GrowthInNoise;
        }

        double hidden = LeastBend * Math.Max(noise.Level, NoiseFloor.OfArithmetic(samples.LargestChange)), bend = Math.Abs(samples.Bend);
        double toVertex = samples.LinearChange == 0 ? 0 : Math.Abs(samples.First.Step) * samples.LinearChange / Math.Max(bend, hidden);
        double factor = bend > hidden ? toVertex : Math.Max(toVertex, growth);
        growth *= growth * growth;
        return factor;
    }
}
