namespace Gradless;

/// <summary>Why a run ended. Each cause belongs to one <see cref="MinimizeStatus"/>, and docs/verdicts.md says what it promises.</summary>
/// <remarks>The tool prints these names, and journals store them, so none may change.</remarks>
internal enum Cause
{
    Running,

    /// <summary>The slope and the curvature pin every variable, along the constraints that bind.</summary>
    Minimum,

    ZeroResiduals,

    /// <summary>The bounds fix every variable.</summary>
    AllFixed,

    /// <summary>Every variable is discrete, and every choice was evaluated. The amount is their number.</summary>
    BestChoice,

    /// <summary>Every variable is discrete, and no neighbouring choice is better. The amount is their number.</summary>
    BestOfNeighbours,

    /// <summary>The continuous variables are at a minimum, and no neighbouring choice did better with them adjusted to it.</summary>
    BestOfTunedNeighbours,

    /// <summary>No new point is expected to improve on the front by its resolution. The amount is the share of hypervolume left.</summary>
    Front,

    /// <summary>One point is a minimum of every objective.</summary>
    NoConflict,

    /// <summary>Noise is coarser than the front's resolution. The amount is its share of the range.</summary>
    NoisyFront,

    /// <summary>An end of the front leads into points where the function fails.</summary>
    FrontAtFailures,

    /// <summary>An end of the front stops where the outputs are not smooth.</summary>
    FrontAtKink,

    /// <summary>The front has one point, but constraints may have kept the discrete variables from moving.</summary>
    FrontHemmedIn,

    /// <summary>An objective grows so far at one end that the rest of the front is below the resolution.</summary>
    LopsidedFront,

    /// <summary>Some variables grow without end along the front.</summary>
    EndlessFront,

    Target,

    /// <summary>Noise hides any further gain. The amount is its deviation.</summary>
    Noise,

    /// <summary>The values are not those of a smooth minimum.</summary>
    Kink,

    /// <summary>A constraint that binds does not behave as a smooth one would on both sides of its limit.</summary>
    RoughConstraint,

    /// <summary>Some variables have no effect here, though they have elsewhere.</summary>
    Plateau,

    /// <summary>Some variables change fewer residuals than they number.</summary>
    FewResiduals,

    /// <summary>The value is level along a valley, and a descent from elsewhere ended higher.</summary>
    LevelValley,

    /// <summary>The value still falls along a valley that is too narrow to follow.</summary>
    NarrowValley,

    /// <summary>In a large fit, other variables make up for a change in these.</summary>
    Dependent,

    /// <summary>A large fit is still improving after far more iterations than one needs. The amount is their number.</summary>
    SlowProgress,

    Constant,

    /// <summary>The way down leads into points where the function fails.</summary>
    Failures,

    /// <summary>The way down leads into a jump in the value.</summary>
    Wall,

    /// <summary>The residuals' squares are below the range of doubles.</summary>
    Underflow,

    /// <summary>The steps are finer than the digits that the function is given.</summary>
    Resolution,

    /// <summary>The descent ended outside constraints that an earlier point met.</summary>
    LeftConstraints,

    /// <summary>A later stage, or another evaluation, beat the point on which the descent ended.</summary>
    LowerPoint,

    /// <summary>The value improves without end. The amount is the gain so far.</summary>
    Unbounded,

    /// <summary>A descent on the violation alone has ended outside the constraints.</summary>
    Infeasible,

    /// <summary>Every choice was evaluated, and none meets the constraints. The amount is their number.</summary>
    NoFeasibleChoice,

    /// <summary>No choice that was tried meets the constraints, and no neighbour misses them by less. The amount is those tried.</summary>
    NoFeasibleNeighbour,

    Budget,
    Time,
    NoFiniteValue,
    Observer,
    Cancelled,
    Fault,
}
