namespace Gradless.Cli.Tests.Processes;

/// <summary>
/// Each of these spends up to a minute waiting for one of Slurm's timers. So they all start with the first,
/// each on a cluster of its own, and a test only awaits its scenario.
/// </summary>
public sealed class SlurmOutageTests(SlurmOutageTests.Scenarios scenarios) : IClassFixture<SlurmOutageTests.Scenarios>
{
    [Fact]
    public Task AJobLostWithItsNodeRunsAgain() => scenarios.Await(nameof(AJobLostWithItsNodeRunsAgain));

    [Fact]
    public Task AStepLostWithItsNodeRunsAgain() => scenarios.Await(nameof(AStepLostWithItsNodeRunsAgain));

    [Fact]
    public Task TheRunWaitsForAControllerThatIsDown() => scenarios.Await(nameof(TheRunWaitsForAControllerThatIsDown));

    [Fact]
    public Task TheEndOfTheAllocationIsNoFailure() => scenarios.Await(nameof(TheEndOfTheAllocationIsNoFailure));

    [Fact]
    public Task SuspendedTimeDoesNotCountTowardsATimeout() => scenarios.Await(nameof(SuspendedTimeDoesNotCountTowardsATimeout));

    [Fact]
    public Task AStepThatTheControllerKeepsStopsTheRun() => scenarios.Await(nameof(AStepThatTheControllerKeepsStopsTheRun));

    public sealed class Scenarios : IAsyncDisposable
    {
        private readonly Dictionary<string, Task> running = Scenario.IsPossible ? new()
        {
            [nameof(AJobLostWithItsNodeRunsAgain)] = Scenario.Play(each => each.LoseNode(inAllocation: false)),
            [nameof(AStepLostWithItsNodeRunsAgain)] = Scenario.Play(each => each.LoseNode(inAllocation: true)),
            [nameof(TheRunWaitsForAControllerThatIsDown)] = Scenario.Play(each => each.LoseController()),
            [nameof(TheEndOfTheAllocationIsNoFailure)] = Scenario.Play(each => each.EndAllocation()),
            [nameof(SuspendedTimeDoesNotCountTowardsATimeout)] = Scenario.Play(each => each.Suspend()),
            [nameof(AStepThatTheControllerKeepsStopsTheRun)] = Scenario.Play(each => each.KeepStep()),
        } : [];

        public Task Await(string name)
        {
            SlurmSandbox.NeedCluster();
            return running[name];
        }

        public async ValueTask DisposeAsync() => await Task.WhenAll(running.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class Scenario : SlurmSandbox
    {
        public static bool IsPossible => SharedCluster is not null;

        protected override string ClusterFolder => field ??= $"{SharedCluster}-{Guid.NewGuid().ToString()[..8]}";

        public static async Task Play(Func<Scenario, Task> play)
        {
            using var scenario = new Scenario();
            try
            {
                await scenario.Order("start");
                await play(scenario);
            }
            finally
            {
                await scenario.Order("stop");
            }
        }

        public async Task LoseNode(bool inAllocation)
        {
            // What it prints before its node dies must not be taken for its value.
            WriteModel("if [ $1 = 3 ] && mkdir once; then echo 99; echo $SLURMD_NODENAME > doomed; exec sleep 600; fi; echo $1");
            var tool = Start($"{Derive} -- sh model.sh {{x}}", inAllocation ? Allocated() : Alone);
            await Until(() => LinesOf("doomed").Length > 0);
            await Order("crash", LinesOf("doomed")[0]);
            Assert.Contains("was lost, and will run again", (await tool.Finish()).Expect(0).Errors);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }

        public async Task LoseController()
        {
            WriteModel("touch started; while [ ! -e go ]; do sleep 0.1; done; echo $1");
            var tool = Start($"{Derive} -- sh model.sh {{x}}", Allocated());
            await Until(() => File.Exists(PathOf("started")));

            // The controller saves its state every few seconds, and must know of the job when it returns.
            await Task.Delay(TimeSpan.FromSeconds(6));
            await Order("crash", "controller");
            Write("go", "");
            await Task.Delay(TimeSpan.FromSeconds(45));
            await Order("boot", "controller");
            Assert.Contains("controller does not answer", (await tool.Finish()).Expect(0).Errors);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }

        /// <summary>An evaluation's own job, an allocation without the tool, and an allocation with it.</summary>
        public async Task Suspend()
        {
            WriteModel("""
                [ $1 != 1 ] || exec sleep 600
                if [ $1 = 3 ]; then
                    echo $SLURM_JOB_ID >> jobs; scontrol suspend $SLURM_JOB_ID; while [ ! -e go ]; do sleep 0.1; done
                fi
                echo $1
                """);
            string Command(int run) => $"derive --at x=2 --step 1 --slurm --journal {run}.jsonl --timeout 6 -- sh model.sh {{x}}";
            Task[] runs = [Start(Command(0), Alone).Finish(), Start(Command(1), Allocated("-n1")).Finish(), Submit("-n1", Command(2))];
            await UntilQueue(states => states.Split('\n').Count(state => state == "SUSPENDED") == runs.Length);
            await Task.Delay(TimeSpan.FromSeconds(10));
            Write("go", "");
            await Order("run", "scontrol", "resume", string.Join(',', LinesOf("jobs")));
            await Task.WhenAll(runs);
            Assert.All(
                Enumerable.Range(0, runs.Length), run => Assert.Equal([null, null, "it timed out after 6 s"], Causes($"{run}.jsonl")));
        }

        public async Task KeepStep()
        {
            WriteModel("touch started$1; while [ ! -e go$1 ]; do sleep 0.1; done; echo $1");
            const string command = $"{Derive} -- sh model.sh {{x}}";
            var tool = Start(command, Allocated("-n1"));

            // The controller comes back with the state that it saved while the first step ran.
            string state = Path.Combine(ClusterFolder, "state", "job_state");
            await Until(() => File.Exists(PathOf("started2")));
            const string stepName = "gradless-[0-9a-f]{10}";
            await StartProgram("sh", "-c", $"until cp {state} saved && grep -qE '{stepName}' saved; do sleep 0.2; done").Finish();
            Write("go2", "");
            await Until(() => File.Exists(PathOf("started3")));
            await Order("crash", "controller");
            File.Copy(PathOf("saved"), state, overwrite: true);
            await Order("boot", "controller");
            Write("go3", "");
            Write("go1", "");
            Assert.Contains("Slurm still counts step 1.0 as running", (await tool.Finish()).Expect(1).Errors);

            (await Start(command, Allocated("-n1")).Finish()).Expect(0);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }

        public async Task EndAllocation()
        {
            WriteModel("if [ $1 = 3 ] && mkdir once; then scontrol update job=$SLURM_JOB_ID EndTime=now+2; exec sleep 600; fi; echo $1");
            const string command = $"{Derive} --srun-option=--time=30 -- sh model.sh {{x}}";
            Assert.Contains("the allocation's time ran out", (await Start(command, Allocated()).Finish()).Errors);
            Assert.Equal([null], Causes());

            (await Start(command, Allocated()).Finish()).Expect(0);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }
    }
}
